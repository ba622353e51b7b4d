/**
 * One task's supply of random oblivious transfers, always drawn in pairs: one sent and one received.
 * The sender of a transfer gets two pads, H(q) and H(q xor Delta). The receiver gets a random choice, and H(t), which is
 * the pad that it chose. A draw moves a cursor that never goes back, so no transfer is handed out twice. Both servers
 * draw alike, one draw at a time.
 */
import {BLOCK, MAX_OPERAND_BYTES} from '../kernels.js'
import type {Peer} from '../peer.js'
import {Correlations} from './correlations.js'
import type {LongPads, OtKernels, Run, SlicedPads} from './kernels/contract.js'
import {GROUP_ROWS, ROW_WORDS} from './parameters.js'
import type {OtSetup, Seeds} from './setup.js'

export type {LongPads, SlicedPads}

/**
 * How many groups to keep on offer: a share of those drawn so far, within bounds. What is left at the end is wasted, at
 * 2 KB a group. Between distant servers that is cheaper than waiting, and the most outlasts a round trip.
 */
const LOOKAHEAD = {
  near: {least: 8, share: 1 / 8, most: 128},
  far: {least: 128, share: 1, most: 1024},
}

export class OtSupply {
  readonly #peer: Peer
  readonly #seeds: Seeds
  #correlations: Correlations | undefined
  #rows: Int32Array | undefined
  #group = 0
  #cursor = GROUP_ROWS
  #groupsDrawn = 0

  constructor(peer: Peer, link: OtSetup, session: number) {
    this.#peer = peer
    this.#seeds = link.claim(session)
  }

  /** `count` pairs with pads of `bytes` bytes, a multiple of 16. */
  async long(count: number, bytes: number): Promise<LongPads> {
    if (bytes > MAX_OPERAND_BYTES) throw new RangeError(`A pad of ${bytes} bytes is too long`)
    const all = new Uint8Array(3 * count * bytes)
    const part = (i: number) => all.subarray(i * count * bytes, (i + 1) * count * bytes)
    const choices = new Uint8Array(Math.ceil(count / 128) * BLOCK)
    const pads = {choices, chosen: part(0), zero: part(1), mask: part(2)}
    await this.#draw(8 * choices.length, (kernels, run, at) =>
      kernels.long(run, Math.min(run.rows.length / ROW_WORDS, count - at), bytes / BLOCK, pads, at),
    )
    return pads
  }

  /** `count` pairs, a multiple of 128, with pads of `bits` bits. */
  async sliced(count: number, bits: number): Promise<SlicedPads> {
    if (count % 128 !== 0 || bits < 1) throw new RangeError(`Cannot draw ${count} pads of ${bits} bits`)
    const planes = (planeCount: number) => new Uint8Array((planeCount * count) / 8)
    const pads = {choices: planes(1), base: planes(bits), mask: planes(bits)}
    await this.#draw(count, (kernels, run, at) => kernels.sliced(run, bits, pads, at))
    return pads
  }

  /** `use` gets each run that lies within one group, and how many pairs came before it. */
  async #draw(count: number, use: (kernels: OtKernels, run: Run, at: number) => void): Promise<void> {
    if (count === 0) return
    const correlations = (this.#correlations ??= await Correlations.open(this.#peer, this.#seeds))
    const rows = (this.#rows ??= correlations.kernels.allocate(GROUP_ROWS))
    const groups = Math.ceil((this.#cursor + count) / GROUP_ROWS) - 1
    if (groups > 0) await this.#restock(correlations, groups)
    for (let at = 0; at < count;) {
      if (this.#cursor === GROUP_ROWS) {
        this.#group = await correlations.take(rows)
        this.#cursor = 0
      }
      const first = this.#cursor
      this.#cursor = Math.min(GROUP_ROWS, first + count - at)
      const run = {rows: rows.subarray(first * ROW_WORDS, this.#cursor * ROW_WORDS), first, group: this.#group}
      use(correlations.kernels, run, at)
      at += this.#cursor - first
    }
  }

  /** A draw that the stock cannot meet costs one exchange, however large it is. */
  async #restock(correlations: Correlations, groups: number): Promise<void> {
    const {least, share, most} = LOOKAHEAD[this.#peer.link]
    this.#groupsDrawn += groups
    const wanted = Math.min(most, Math.max(least, Math.ceil(share * this.#groupsDrawn)))
    const left = correlations.stock - groups
    if (left < wanted / 2) await correlations.offer(this.#peer, wanted - left, left < 0)
  }
}
