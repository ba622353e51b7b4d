/** The loop as GMW circuits on bit planes, a row to a lane. Both servers run the same code. */
import {AnyLaneTest} from '../../../mpc/circuits/any-lane.js'
import {regrouped, xor, type SharedBit, type Shares} from '../../../mpc/circuits/bits.js'
import {testByBits, testByDigits, type DominanceTest} from '../../../mpc/circuits/dominance.js'
import {affordableUses} from '../../../mpc/circuits/factors.js'
import {FirstLane, firstLaneTests, type FirstLine} from '../../../mpc/circuits/first-lane.js'
import type {Gates} from '../../../mpc/circuits/gates.js'
import {leastIn, secretDigits, type Digit} from '../../../mpc/circuits/minimum.js'
import {toPlanes, toRecords} from '../../../mpc/circuits/records.js'
import {inFirstShard, summedBits} from '../../../mpc/circuits/shards.js'
import type {Engine, Minimum, PickedRow} from '../engine.js'
import {roundFormOf} from './round-form.js'
import type {Shape} from './shape.js'

/** What all rounds on one arrangement of the rows share. */
interface Circuits {
  readonly any: AnyLaneTest
  readonly digits: readonly Digit[]
  readonly test: DominanceTest
  readonly first: FirstLane
}

/** The index that makes sums distinct is never appended: FindOneSkyline takes the first of the rows that tie. */
export interface SharesMinimum extends Minimum {
  breakTies(): Promise<FirstOfTied>
}

export interface FirstOfTied {
  extractRow(): Promise<PickedRow>
}

export interface SummedRows {
  /** The mapped rows t, column by column. */
  readonly t: readonly (readonly Shares[])[]
  readonly sums: readonly Shares[]
  /** Whether the live rows are in the order of their sums. */
  readonly isSorted: boolean
}

export class SharesEngine implements Engine {
  /** Dropping rows wastes the pads that are held for them, so it waits until half have gone. */
  readonly dropsAt = 1 / 2

  readonly #gates: Gates
  #shape: Shape
  #rows: SummedRows
  #circuits: Circuits | undefined

  constructor(gates: Gates, shape: Shape, rows: SummedRows) {
    this.#gates = gates
    this.#shape = shape
    this.#rows = rows
  }

  /**
   * The live bit stands for the paper's MAX: a flagged row is simply never a candidate. The done test takes four exchanges,
   * and so does the first digit. On sorted rows there is no search, and the first step of `breakTies` runs in its place.
   */
  async findMinimum(live: Shares, endsLoop: (anyLive: SharedBit) => Promise<boolean>): Promise<SharesMinimum> {
    const [gates, {isSorted}] = [this.#gates, this.#rows]
    const {any, digits, first, test} = (this.#circuits ??= await this.#prepare())
    const findLine = async (vector: Shares) => first.findLine(await inFirstShard(gates, any, vector))
    let hasEnded = false
    const testDone = async () => {
      const anyLive = (await any.test([live]))[0]!
      hasEnded = await endsLoop(anyLive)
      return anyLive
    }
    const search = async (tied = live) => {
      for (const digit of digits) if (!hasEnded) tied = await leastIn(gates, any, digit, tied)
      return {tied, line: isSorted ? await findLine(live) : undefined}
    }
    const [anyLive, {tied, line}] = await gates.together([testDone, () => search()])

    const extractRow = async (line: FirstLine): Promise<PickedRow> => {
      const row = await first.read(line)
      const bits = await summedBits(gates, row.bits)
      const testRows = () => test.dominated(bits, isSorted ? live : xor(live, tied))
      return {
        async testDominance() {
          const [selector, dominated] = await gates.together([() => row.selector(), testRows])
          return {selector, dominated, tied}
        },
      }
    }
    return {
      anyLive,
      async breakTies() {
        const found = line ?? (await findLine(tied))
        return {extractRow: () => extractRow(found)}
      },
    }
  }

  keep(lanes: readonly number[]): void {
    const numbers = [this.#rows.sums, ...this.#rows.t]
    const kept = toRecords(numbers.flat(), this.#shape.rows).gather(lanes)
    const [sums, ...t] = regrouped(toPlanes(kept, numbers.flat().length), numbers)
    this.#rows = {...this.#rows, sums: sums!, t}
    this.#shape = {...this.#shape, rows: lanes.length}
    this.release()
  }

  release(): void {
    this.#circuits = undefined
  }

  async #prepare(): Promise<Circuits> {
    const [gates, {t, sums, isSorted}, {rows}] = [this.#gates, this.#rows, this.#shape]
    const words = sums[0]!.length
    // The shards of a table share one budget of memory.
    const {count: shards} = gates.shard
    const form = roundFormOf({...this.#shape, rows: rows * shards}, isSorted)
    const uses = Math.min(Math.max(8, 4 * form.rounds), affordableUses(2 * t.flat().length, words * shards))
    const digitTests = form.digits ? (2 ** form.digits.bits * sums.length) / form.digits.bits : 0
    const lookups = form.isGarbled ? 8 : 1 + firstLaneTests(rows) + digitTests
    const compared = {columns: t, sums: isSorted ? sums : undefined}
    const [any, digits, test] = await gates.together([
      () => AnyLaneTest.prepare(gates, words, Math.ceil(lookups * Math.min(form.rounds + 1, 16)), form.isGarbled),
      () => (form.digits ? secretDigits(gates, sums, form.digits, uses) : []),
      () => (form.test ? testByDigits(gates, compared, form.test) : testByBits(gates, compared, uses)),
    ])
    return {any, digits, test, first: new FirstLane(gates, any, rows, test.planes)}
  }
}
