/** The loop as GMW circuits on bit planes, a row to a lane. Both servers run the same code. */
import {AnyLaneTest} from '../../../mpc/circuits/any-lane.js'
import {sum} from '../../../mpc/circuits/arithmetic.js'
import {regrouped, type SharedBit, type Shares} from '../../../mpc/circuits/bits.js'
import {testByBits, testByDigits, type DominanceTest} from '../../../mpc/circuits/dominance.js'
import {affordableUses} from '../../../mpc/circuits/factors.js'
import {FirstLane, firstLaneTests, type FirstLine} from '../../../mpc/circuits/first-lane.js'
import type {Gates} from '../../../mpc/circuits/gates.js'
import {leastIn, secretDigits, type Digit} from '../../../mpc/circuits/minimum.js'
import {toPlanes, toRecords} from '../../../mpc/circuits/records.js'
import type {Engine} from '../engine.js'
import type {Problem, Shape} from './problem.js'
import {roundFormOf} from './schedule.js'

/** What all rounds on one arrangement of the rows share. */
interface Circuits {
  readonly any: AnyLaneTest
  readonly digits: readonly Digit[]
  readonly test: DominanceTest
  readonly first: FirstLane
}

export const sumsOf = (gates: Gates, {shape, points, live}: Problem): Promise<Shares[]> =>
  sum(gates, points.columns.slice(0, shape.distances), live.length)

export class SharesEngine implements Engine {
  /** Dropping rows wastes the pads that are held for them, so it waits until half have gone. */
  readonly dropsAt = 1 / 2

  readonly #gates: Gates
  readonly #isSorted: boolean
  #shape: Shape
  /** The mapped rows t, column by column. */
  #t: readonly (readonly Shares[])[]
  #sums: readonly Shares[]
  #circuits: Circuits | undefined
  #live: Shares
  #tied!: Shares
  #line: FirstLine | undefined
  #place!: Shares
  #selector!: Shares
  #winner: SharedBit[] = []

  /** @param sortedSums the rows' sums, if the rows are in their order */
  constructor(gates: Gates, {shape, points, live}: Problem, sortedSums?: readonly Shares[]) {
    this.#gates = gates
    this.#isSorted = sortedSums !== undefined
    this.#shape = shape
    this.#t = points.columns
    this.#sums = sortedSums ?? []
    this.#live = live
  }

  get selector(): Shares {
    return this.#selector
  }

  /** There once `perturb` has resolved. */
  get sums(): readonly Shares[] {
    return this.#sums
  }

  /** The live rows with the least sum, before ties are broken. On sorted rows, all live ones. */
  get tied(): Shares {
    return this.#tied
  }

  /** The index that makes sums distinct is never appended: `breakTies` takes the first of the rows that tie. */
  async perturb(): Promise<void> {
    const points = {count: this.#shape.rows, columns: this.#t}
    this.#sums = await sumsOf(this.#gates, {shape: this.#shape, points, live: this.#live})
  }

  /** The live bit stands for the paper's MAX: a flagged row is simply never a candidate. */
  flag(live: Shares): Promise<void> {
    this.#live = live
    return Promise.resolve()
  }

  /** The done test takes three exchanges, and so does the first digit, or on sorted rows the first step of `breakTies`. */
  async findMinimum(endsLoop: (anyLive: SharedBit) => Promise<boolean>): Promise<SharedBit> {
    const gates = this.#gates
    const {any, digits, first} = (this.#circuits ??= await this.#prepare())
    let hasEnded = false
    const testDone = async () => {
      const anyLive = (await any.test([this.#live]))[0]!
      hasEnded = await endsLoop(anyLive)
      return anyLive
    }
    const search = async () => {
      this.#tied = this.#live
      this.#line = this.#isSorted ? await first.findLine(this.#live) : undefined
      for (const digit of digits) if (!hasEnded) this.#tied = await leastIn(gates, any, digit, this.#tied)
    }
    return (await gates.together([testDone, search]))[0]
  }

  /** The first half of FindOneSkyline: of the rows with the least sum, the first. */
  async breakTies(): Promise<void> {
    const {first} = this.#circuits!
    this.#place = await first.findPlace((this.#line ??= await first.findLine(this.#tied)))
  }

  /** The second half: that row's selector, and its t. */
  async extractRow(): Promise<void> {
    ;({selector: this.#selector, bits: this.#winner} = await this.#circuits!.first.read(this.#line!, this.#place))
  }

  dominated(): Promise<Shares> {
    return this.#circuits!.test.dominated(this.#winner, this.#live, this.#tied)
  }

  keep(lanes: readonly number[]): void {
    const numbers = [this.#sums, ...this.#t]
    const kept = toRecords(numbers.flat(), this.#shape.rows).gather(lanes)
    const [sums, ...t] = regrouped(toPlanes(kept, numbers.flat().length), numbers)
    ;[this.#sums, this.#t, this.#shape] = [sums!, t, {...this.#shape, rows: lanes.length}]
    this.#circuits = undefined
  }

  /** Lets go of the pads and tables that it holds for later rounds. */
  release(): void {
    this.#circuits = undefined
  }

  async #prepare(): Promise<Circuits> {
    const [gates, t, sums, {rows}, words] = [this.#gates, this.#t, this.#sums, this.#shape, this.#live.length]
    const form = roundFormOf(this.#shape, this.#isSorted)
    const uses = Math.min(Math.max(8, 4 * form.rounds), affordableUses(2 * t.flat().length, words))
    const digitTests = form.digits ? (2 ** form.digits.bits * sums.length) / form.digits.bits : 0
    const tests = Math.ceil((1 + firstLaneTests(rows) + digitTests) * Math.min(form.rounds + 1, 16))
    const [any, digits, test] = await gates.together([
      () => AnyLaneTest.prepare(gates, words, tests),
      () => (form.digits ? secretDigits(gates, sums, form.digits, uses) : []),
      () =>
        form.testBits > 1
          ? testByDigits(gates, t, form.testBits)
          : testByBits(gates, t, this.#isSorted ? sums : undefined, uses),
    ])
    return {any, digits, test, first: new FirstLane(gates, any, rows, test.planes)}
  }
}
