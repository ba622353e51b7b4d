/**
 * One task's supply of random oblivious transfers, always drawn in pairs: one sent and one received.
 * The sender of a transfer gets two pads, H(q) and H(q xor Delta). The receiver gets a random choice, and H(t), which is
 * the pad that it chose. A draw moves a cursor that never goes back, so no transfer is handed out twice. Both servers
 * draw alike, one draw at a time.
 */
import {BLOCK, MAX_OPERAND_BYTES} from '../kernels.js'
import type {Peer} from '../peer.js'
import {Correlations, OPENING_BYTES, type Session} from './correlations.js'
import type {LongPads, OtKernels, Run, SlicedPads} from './kernels/contract.js'
import {GROUP_ROWS, ROW_WORDS} from './parameters.js'
import type {MadeAhead, OtSetup} from './setup.js'
import {Stock} from './stock.js'

export type {LongPads, SlicedPads}

export class OtSupply {
  readonly #peer: Peer
  readonly #session: Session
  readonly #ahead: MadeAhead | undefined
  /** The first draw opens it, so a task that needs no transfers pays for none. */
  #stock: Stock | undefined
  /** What is left of the last group. */
  #rest: Run = {rows: new Int32Array(), first: GROUP_ROWS, group: 0}

  constructor(peer: Peer, otSetup: OtSetup, session: number) {
    this.#peer = peer
    this.#session = otSetup.claim(session)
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
    this.#session.link.assertTrusted()
    const stock = (this.#stock ??= await this.#open())
    await stock.provide(Math.ceil((this.#rest.first + count) / GROUP_ROWS) - 1)
    for (let at = 0; at < count;) {
      const {rows, first, group} = this.#rest.first < GROUP_ROWS ? this.#rest : await stock.correlations.take()
      const taken = Math.min(GROUP_ROWS - first, count - at)
      this.#rest = {rows: rows.subarray(taken * ROW_WORDS), first: first + taken, group}
      use(stock.correlations.kernels, {rows: rows.subarray(0, taken * ROW_WORDS), first, group}, at)
      at += taken
    }
  }

  async #open(): Promise<Stock> {
    const spare = (messages: number, bytes: number) => {
      if (!this.#ahead) return
      this.#ahead.spared.messages += 2 * messages
      this.#ahead.spared.bytes += 2 * bytes
    }
    for (const bytes of OPENING_BYTES) spare(1, bytes)
    return new Stock(
      this.#ahead?.correlations ?? (await Correlations.open(this.#peer, this.#session)),
      this.#peer,
      spare,
    )
  }
}
