/**
 * One task's supply of random oblivious transfers, always drawn in pairs: one sent and one received.
 * The sender of a transfer gets two pads, H(q) and H(q xor Delta). The receiver gets a random choice, and H(t), which is
 * the pad that it chose. A draw moves a cursor that never goes back, so no transfer is handed out twice. Both servers
 * draw alike, one draw at a time.
 */
import {BLOCK, MAX_OPERAND_BYTES} from '../kernels.js'
import type {Peer} from '../peer.js'
import {Correlations, offerBytes, OPENING_BYTES, type Group} from './correlations.js'
import type {LongPads, OtKernels, Run, SlicedPads} from './kernels/contract.js'
import {GROUP_ROWS, ROW_WORDS} from './parameters.js'
import type {Seeds} from './seeds.js'
import type {MadeAhead, OtSetup} from './setup.js'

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
  readonly #ahead: MadeAhead | undefined
  #correlations: Correlations | undefined
  #group: Group | undefined
  #cursor = GROUP_ROWS
  /** The groups that have been drawn from, and those that the schedule has called for. */
  #drawn = 0
  #due = 0

  constructor(peer: Peer, otSetup: OtSetup, session: number) {
    this.#peer = peer
    this.#seeds = otSetup.claim(session)
    this.#ahead = otSetup.takeAhead()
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
    const correlations = (this.#correlations ??= await this.#open())
    const groups = Math.ceil((this.#cursor + count) / GROUP_ROWS) - 1
    if (groups > 0) await this.#restock(correlations, groups)
    for (let at = 0; at < count;) {
      if (this.#cursor === GROUP_ROWS) {
        this.#group = await correlations.take()
        this.#cursor = 0
      }
      const [{rows, number}, first] = [this.#group!, this.#cursor]
      this.#cursor = Math.min(GROUP_ROWS, first + count - at)
      use(
        correlations.kernels,
        {rows: rows.subarray(first * ROW_WORDS, this.#cursor * ROW_WORDS), first, group: number},
        at,
      )
      at += this.#cursor - first
    }
  }

  async #open(): Promise<Correlations> {
    this.#spare(1, OPENING_BYTES)
    return this.#ahead?.correlations ?? Correlations.open(this.#peer, this.#seeds)
  }

  /** A draw that the stock cannot meet costs one exchange, however large it is. */
  async #restock(correlations: Correlations, groups: number): Promise<void> {
    const {least, share, most} = LOOKAHEAD[this.#peer.link]
    this.#drawn += groups
    const wanted = Math.min(most, Math.max(least, Math.ceil(share * this.#drawn)))
    if (this.#due - this.#drawn >= wanted / 2) return
    const [{offered}, before, due] = [correlations, this.#due, this.#drawn + wanted]
    this.#due = due
    this.#spare(Number(due <= offered), offerBytes(Math.min(due, offered)) - offerBytes(before))
    if (due > offered) await correlations.offerUpTo(due, this.#peer, offered < this.#drawn)
  }

  /** The schedule is the same with transfers made ahead, so a task's account of its traffic is too. */
  #spare(swaps: number, bytes: number): void {
    if (!this.#ahead) return
    this.#ahead.spared.messages += 2 * swaps
    this.#ahead.spared.bytes += 2 * bytes
  }
}
