/** The native kernels of native/, if they were built and this processor can run them. Nothing depends on them. */
import {createRequire} from 'node:module'
import {dirname, join} from 'node:path'

/** native/addon.c says what each function takes. All check their lengths, and throw a `RangeError`. */
export interface Addon {
  readonly stateBytes: number
  toCacheLine(bytes: Uint8Array): number
  encrypt(target: Uint8Array, blocks: Uint8Array, key: Uint8Array): void
  xor(target: Int32Array, a: Int32Array, b: Int32Array, at: number, bAt: number): void
  gate(received: Int32Array, operand: Int32Array, ...padsAndSizes: (Int32Array | number)[]): void
  prepare(state: Uint8Array, ...keys: [Uint8Array, Uint8Array, Uint8Array, Uint8Array, number, number]): void
  trees(state: Uint8Array, nodes: Int32Array, sums: Int32Array, holes: Int32Array, mends: number): void
  digest(sums: Int32Array, leaves: Int32Array, key: Uint8Array): void
  encode(state: Uint8Array, rows: Int32Array, base: Int32Array, group: number): void
  longPads(state: Uint8Array, rows: Int32Array, ...padsAndSizes: (Uint8Array | number)[]): void
  slicedPads(state: Uint8Array, rows: Int32Array, ...padsAndSizes: (Uint8Array | number)[]): void
}

const built = load()

/** The builds that this processor can run, by the instructions that they need, fastest first. */
export const addons = built ?? {}

/** Whether `skyline kernels` has something to build here. */
export const nativeKernelsAreMissing = !built && process.arch === 'x64' && process.platform !== 'win32'

function load(): Readonly<Record<string, Addon>> | undefined {
  const require = createRequire(import.meta.url)
  try {
    return require(join(dirname(require.resolve('#kernels.wasm')), 'kernels.node')) as Record<string, Addon>
  } catch {
    return undefined
  }
}

const [instructions, fastest] = process.env['SKYLINE_KERNELS'] === 'wasm' ? [] : (Object.entries(addons)[0] ?? [])

export const addon: Addon | undefined = fastest

/** Which kernels this process uses, such as `native (AVX-512)` or `WebAssembly`. */
export const kernelsInUse = (): string => (instructions ? `native (${instructions})` : 'WebAssembly')
