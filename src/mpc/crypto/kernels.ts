/**
 * The WebAssembly kernels of assembly/, and the memory that they work in.
 * That memory is scratch space for one thread: whoever uses it copies in, calls and copies out with no `await` between.
 */
import {readFileSync} from 'node:fs'
import {createRequire} from 'node:module'

/** A byte offset into `heap`. */
export type Address = number

export interface Kernels {
  xorInto(target: Address, source: Address, bytes: number): void
  number(target: Address, count: number, first: number, batch: number, session: number): void
  tweak(target: Address, keys: Address, names: Address, rows: number, blocks: number, first: number): void
  addKeys(target: Address, keys: Address, rows: number, blocks: number): void
  fold(
    planes: Address,
    sum: Address,
    streams: Address,
    correction: Address,
    delta: number,
    stride: number,
    bytes: number,
  ): void
  orthomorphism(target: Address, source: Address, blocks: number): void
  branch(nodes: Address, sums: Address, permuted: Address, parents: number, trees: number): void
  mend(nodes: Address, sums: Address, holes: Address, parents: number, trees: number): void
  markHoles(nodes: Address, holes: Address, leaves: number, trees: number): void
  addOneAtHoles(leaves: Address, count: number): void
  encode(rows: Address, secret: Address, picks: Address, count: number): void
  unzip(lists: Address, stride: number, choices: Address, rows: Address, delta: Address, count: number): void
  addToBuckets(
    buckets: Address,
    rows: Address,
    rowStride: number,
    coefficients: Address,
    coefficientStride: number,
    count: number,
    bytes: number,
  ): void
  sumBuckets(lines: Address, buckets: Address, bytes: number): void
  sketch(target: Address, vector: Address, coins: Address, bytes: number): void
  transpose(
    target: Address,
    targetRow: number,
    targetTile: number,
    source: Address,
    sourceRow: number,
    sourceTile: number,
    tiles: number,
  ): void
}

// Node's typings leave WebAssembly to the DOM's.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object
  Instance: new (module: object) => {exports: Kernels & {memory: {buffer: ArrayBuffer}}}
}

const binary = readFileSync(createRequire(import.meta.url).resolve('#kernels.wasm'))
const {exports} = new WebAssembly.Instance(new WebAssembly.Module(binary))

export const kernels: Kernels = exports
export const heap = new Uint8Array(exports.memory.buffer)
export const heapWords = new Int32Array(exports.memory.buffer)

/** Bytes in an AES block, and in a SIMD register. */
export const BLOCK = 16

/** The first page is the kernels' own. */
let unreserved = 65536

/** Sets part of the heap aside for good. Modules call this as they load. */
export function reserve(bytes: number): Address {
  const start = unreserved
  unreserved += Math.ceil(bytes / 64) * 64
  if (unreserved > heap.length) throw new RangeError('The kernels are out of scratch memory')
  return start
}

/** The longest operand of a kernel: a vector of 2^24 lanes, a row, or a pad. */
export const MAX_OPERAND_BYTES = 1 << 21

/** Room for the operands of one call. */
export const WORKSPACE = reserve(6 * MAX_OPERAND_BYTES)

export const view = (address: Address, bytes: number): Uint8Array => heap.subarray(address, address + bytes)
