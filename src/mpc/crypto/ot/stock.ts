/**
 * When a task orders lots of transfers. A lot takes three messages each way: offers, challenge and response. Each is sent
 * ahead of need, just before a message that has to cross anyway, so a task seldom waits for one. When and how many depends
 * only on the counts that were drawn, and on the exchanges between them.
 */
import type {Peer} from '../peer.js'
import {CHECK_BYTES, offerBytes, type Correlations, type LotStep} from './correlations.js'
import {LOT_GROUPS} from './parameters.js'

/**
 * How many groups to keep on order: a share of those drawn so far, within bounds. What is left at the end is wasted, at
 * 2 KB a group. Between distant servers that is cheaper than waiting, and the most outlasts a lot's three exchanges.
 */
const LOOKAHEAD = {
  near: {least: 16, share: 1 / 4, most: 256},
  far: {least: 128, share: 1, most: 1024},
}

/** Is told of each message that the task would have sent, had its transfers not been made ahead, or of part of one. */
export type Spare = (messages: number, bytes: number) => void

/** A lot with messages still to send. */
interface OpenLot {
  readonly firstGroup: number
  readonly steps: LotStep[]
}

export class Stock {
  readonly #peer: Peer
  readonly #spare: Spare
  #open: OpenLot[] = []
  /** The groups that have been drawn from, and those that the schedule has called for. */
  #drawn = 0
  #due = 0
  #swaps = 0

  constructor(
    readonly correlations: Correlations,
    peer: Peer,
    spare: Spare,
  ) {
    this.#peer = peer
    this.#spare = spare
  }

  /** Comes before each draw, which begins so many new groups. One that the stock cannot meet costs up to three exchanges. */
  async provide(groups: number): Promise<void> {
    const {least, share, most} = LOOKAHEAD[this.#peer.link]
    this.#drawn += groups
    const wanted = Math.min(most, Math.max(least, Math.ceil(share * this.#drawn)))
    const fresh = this.#due - this.#drawn < wanted / 2 ? [this.#order(this.#drawn + wanted)] : []
    this.#open.push(...fresh)
    // The wire keeps its order, so after any exchange the peer's messages from before it are here.
    if (!this.#isShort()) await this.#step(this.#peer.swaps > this.#swaps ? this.#open : fresh, false)
    while (this.#isShort()) await this.#step(this.#open, true)
    this.#swaps = this.#peer.swaps
  }

  #isShort(): boolean {
    return this.#drawn > (this.#open[0]?.firstGroup ?? this.#due)
  }

  async #step(lots: readonly OpenLot[], waits: boolean): Promise<void> {
    for (const lot of lots) await lot.steps.shift()!(waits && lot === lots.at(-1))
    this.#open = this.#open.filter(({steps}) => steps.length > 0)
  }

  /** The schedule is the same with transfers made ahead, so a task's account of its traffic is too. */
  #order(groups: number): OpenLot {
    const [firstGroup, {ordered}] = [this.#due, this.correlations]
    this.#due = LOT_GROUPS * Math.ceil(groups / LOT_GROUPS)
    const made = offerBytes(Math.min(this.#due, ordered)) - offerBytes(firstGroup)
    if (this.#due <= ordered) {
      const spared = (bytes: number) => () => {
        this.#spare(1, bytes)
        return Promise.resolve()
      }
      return {firstGroup, steps: [made, ...CHECK_BYTES].map(spared)}
    }
    this.#spare(0, made)
    return {firstGroup, steps: this.correlations.order(this.#due, this.#peer)}
  }
}
