/** The loop as GMW circuits on bit planes, a row to a lane. Both servers run the same code. */
import {AnyLane} from '../../circuits/any-lane.js'
import {atLeast, sum} from '../../circuits/arithmetic.js'
import {bitsFrom, xor, type SharedBit, type Shares} from '../../circuits/bits.js'
import {affordableUses, Held} from '../../circuits/factors.js'
import type {Gates} from '../../circuits/gates.js'
import {least, positionDigits, secretDigits, type Digit} from '../../circuits/minimum.js'
import {toPlanes, toRecords, type Records} from '../../circuits/records.js'
import {selectLane} from '../../circuits/select.js'
import {shuffle} from '../../circuits/shuffle.js'
import {NO_CELLS, type Engine} from '../engine.js'
import {indexBits} from '../../query/plan.js'

export class SharesEngine implements Engine {
  /** Dropping rows wastes the pads that are held for them, so it waits until half have gone. */
  readonly dropsAt = 1 / 2
  readonly picked = NO_CELLS

  readonly #gates: Gates
  readonly #any: AnyLane
  #rows: number
  /** The mapped rows t, column by column. */
  #t: Held[][]
  #sums: Shares[] = []
  /** What breaks ties once the rows are shuffled: their former positions. Until then, the positions themselves do. */
  #tags: Shares[] = []
  #digits?: {sum: Digit[]; tag: Digit[]}
  #live!: Shares
  /** The live rows with the least sum, before ties are broken. */
  #tied!: Shares
  #selector!: Shares
  #winner: SharedBit[][] = []

  private constructor(gates: Gates, any: AnyLane, rows: number, t: readonly (readonly Shares[])[]) {
    this.#gates = gates
    this.#any = any
    this.#rows = rows
    this.#t = hold(t)
  }

  static async on(gates: Gates, rows: number, t: readonly (readonly Shares[])[]): Promise<SharesEngine> {
    return new SharesEngine(gates, await AnyLane.prepare(gates, t[0]![0]!.length), rows, t)
  }

  get selector(): Shares {
    return this.#selector
  }

  /** The index that makes sums distinct is never appended: `breakTies` goes on to its digits after the sum's. */
  async perturb(): Promise<void> {
    this.#sums = await sum(this.#gates, this.#t, this.#words)
  }

  /** Ties go by tags that are shuffled too. By position, the least of many tied rows would show up early. */
  async shuffle(live: Shares, text: Records): Promise<{live: Shares; text: Records}> {
    const tags = Array.from({length: indexBits(this.#rows)}, (_, bit) =>
      this.#gates.input(
        'c1',
        bitsFrom(this.#rows, lane => (lane >> bit) & 1),
      ),
    )
    const groups = [tags, this.#sums, ...this.#planes]
    // The pads held so far are of no use in the new order.
    this.#t = []
    const fields = toRecords([...groups.flat(), live], this.#rows)
    const shuffled = await shuffle(this.#gates, fields.beside(text))
    return {live: this.#rearrange(groups, shuffled, 1)[0]!, text: shuffled.field(fields.width)}
  }

  /** The live bit stands for the paper's MAX: a flagged row is simply never a candidate. */
  flag(live: Shares): Promise<void> {
    this.#live = live
    return Promise.resolve()
  }

  async findMinimum(): Promise<SharedBit> {
    const uses = usesFor(this.#planes)
    this.#digits ??= {
      sum: await secretDigits(this.#gates, this.#sums, uses),
      tag:
        this.#tags.length > 0
          ? await secretDigits(this.#gates, this.#tags, uses)
          : positionDigits(indexBits(this.#rows), this.#words),
    }
    this.#tied = await least(this.#gates, this.#any, this.#digits.sum, this.#live)
    return (await this.#any.test([this.#live]))[0]!
  }

  /** The first half of FindOneSkyline: the perturbation's digits leave one row. */
  async breakTies(): Promise<void> {
    this.#selector = await least(this.#gates, this.#any, this.#digits!.tag, this.#tied)
  }

  /** The second half: that row's t. */
  async extractRow(): Promise<void> {
    this.#winner = await selectLane(this.#gates, this.#selector, this.#planes)
  }

  /** SDOM (Algorithm 2). The winner's sum is the least, so it is less than that of just the rows that did not tie. */
  async dominated(): Promise<Shares> {
    const comparisons = this.#t.map((column, j) => ({a: column, b: this.#winner[j]!}))
    const noBetter = await atLeast(this.#gates, comparisons, this.#words)
    return this.#gates.all([xor(this.#live, this.#tied), ...noBetter])
  }

  keep(lanes: readonly number[]): void {
    const groups = [this.#tags, this.#sums, ...this.#planes]
    this.#rearrange(groups, toRecords(groups.flat(), this.#rows).gather(lanes))
  }

  /** Takes up the tags, the sums and t anew from the front of `records`, and returns the planes that follow them. */
  #rearrange(groups: readonly (readonly Shares[])[], records: Records, following = 0): Shares[] {
    const planes = toPlanes(records, groups.flat().length + following)
    const [tags, sums, ...t] = groups.map(group => planes.splice(0, group.length))
    this.#rows = records.count
    this.#t = hold(t)
    this.#sums = sums!
    this.#tags = tags!
    this.#digits = undefined
    return planes
  }

  get #planes(): Shares[][] {
    return this.#t.map(column => column.map(plane => plane.shares))
  }

  get #words(): number {
    return this.#t[0]![0]!.shares.length
  }
}

/** The digits hold about as many vectors again as t does. */
function usesFor(t: readonly (readonly Shares[])[]): number {
  return affordableUses(2 * t.flat().length, t[0]![0]!.length)
}

function hold(t: readonly (readonly Shares[])[]): Held[][] {
  const uses = usesFor(t)
  return t.map(column => column.map(plane => new Held(plane, uses)))
}
