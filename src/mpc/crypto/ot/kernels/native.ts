/** The kernels of oblivious transfer in C, for processors with AES instructions and AVX2. */
import type {Addon} from '../../native.js'
import {ROW_WORDS} from '../parameters.js'
import type {LongPads, OtKernels, OtKeys, Run, SlicedPads} from './contract.js'

const CACHE_LINE = 64

export class NativeOtKernels implements OtKernels {
  readonly #addon: Addon
  readonly #state: Uint8Array

  constructor({treeKey, codeKey, hashKey, delta, session, outward}: OtKeys, addon: Addon) {
    this.#addon = addon
    this.#state = new Uint8Array(addon.stateBytes)
    addon.prepare(this.#state, treeKey, codeKey, hashKey, delta, session, outward)
  }

  /** No row straddles two cache lines. */
  allocate(count: number): Int32Array {
    const bytes = new Uint8Array(4 * count * ROW_WORDS + CACHE_LINE)
    return new Int32Array(bytes.buffer, this.#addon.toCacheLine(bytes), count * ROW_WORDS)
  }

  trees(nodes: Int32Array, sums: Int32Array, holes: Int32Array, mends: boolean): void {
    this.#addon.trees(this.#state, nodes, sums, holes, Number(mends))
  }

  digest(sums: Int32Array, leaves: Int32Array, key: Uint8Array): void {
    this.#addon.digest(sums, leaves, key)
  }

  encode(rows: Int32Array, base: Int32Array, group: number): void {
    this.#addon.encode(this.#state, rows, base, group)
  }

  long({rows, first, group}: Run, count: number, blocks: number, pads: LongPads, at: number): void {
    const {choices, chosen, zero, mask} = pads
    this.#addon.longPads(this.#state, rows, choices, chosen, zero, mask, first, group, count, blocks, at)
  }

  sliced({rows, first, group}: Run, bits: number, {choices, base, mask}: SlicedPads, at: number): void {
    this.#addon.slicedPads(this.#state, rows, choices, base, mask, first, group, bits, at)
  }
}
