/**
 * The steps of the FSSP loop, as the `fssp` machine invokes them, and all that the engines have in common: which rows
 * are live, the band's counts, and what was selected. Here only the done test opens anything, and under `bssp` `retire`.
 */
import {increment} from '../../mpc/circuits/arithmetic.js'
import {gather, lanesSet, spread, xor, zeros, type SharedBit, type Shares} from '../../mpc/circuits/bits.js'
import type {Gates} from '../../mpc/circuits/gates.js'
import {Refill} from '../kinds/layers/refill.js'
import {opensPositions} from '../query/modes.js'
import {indexBits, type Plan} from '../query/plan.js'
import type {Engine, MappedTable, Minimum, RoundOutcome, Selection, Shortcuts} from './engine.js'
import {mostRounds} from './sizes.js'

export interface LoopOptions extends Pick<Plan, 'protocol' | 'band' | 'pad' | 'limit'> {
  readonly layers?: number
  /** The loop stops after so many rounds even if rows are left, and another algorithm goes on. */
  readonly pauseAfter?: number | undefined
  /** The answer is known to reach the limit, so no done test is opened. */
  readonly runsToLimit?: boolean
}

export interface LoopInputs {
  readonly gates: Gates
  readonly options: LoopOptions
  map(): Promise<MappedTable>
}

/** The search so far: a mapped table before its first round, or a `Loop`. */
export interface SearchSoFar extends Omit<LoopInputs, 'map'> {
  readonly table: MappedTable
  readonly rounds: number
}

/** How the done test came out. At the limit and in a padded round, it is not opened. */
export type DoneTest = 'everyRowFlagged' | 'limitReached' | 'paddedRound' | 'paused' | 'rowsLeft'

export interface Round<Least extends Minimum = Minimum> {
  readonly loop: Loop
  readonly minimum: Least
  /** Opens it, unless that has been done beside the search. */
  testDone(): Promise<DoneTest>
}

/** The rows that tied for the least sum in a round, and those that fell to its row. */
export interface Fallen {
  readonly tied: Shares
  readonly fell: Shares
}

export const startSearch = async (inputs: LoopInputs): Promise<SearchSoFar> => ({
  ...inputs,
  table: await inputs.map(),
  rounds: 0,
})

export const isDue = ({table, rounds}: SearchSoFar, shortcut: keyof Shortcuts): boolean =>
  table.shortcuts?.[shortcut]?.afterRounds === rounds

/** The limit has cut the answer, or may have. So the search starts again, on the sums by which a cut is ranked. */
export async function startRanked({gates, options, table}: SearchSoFar): Promise<SearchSoFar> {
  return {
    gates,
    options: {...options, runsToLimit: true, pauseAfter: undefined},
    table: await table.ranked!(),
    rounds: 0,
  }
}

export class Loop implements SearchSoFar {
  readonly gates: Gates
  readonly options: LoopOptions
  readonly table: MappedTable
  /** Kept only by a loop that may pause. */
  readonly fallen: Fallen[] = []

  readonly #refill: Refill | undefined
  #engine: Engine
  #rows: number
  #live: Shares
  /** How many selected rows dominate each row, offset so as to overflow at the band's K. */
  #counts: Shares[]
  #rounds = 0
  #keep: Shares
  /** Once the rows are sorted, gives all that were selected, in the stored order. */
  #restore: ((keep: Shares) => Promise<Shares>) | undefined
  readonly #selectors: Shares[] = []
  /** Once rows were dropped, each lane's place in the table. */
  #places: number[] | undefined
  readonly #selectedPlaces: number[] = []

  private constructor({gates, options, table}: SearchSoFar, engine: Engine) {
    ;[this.gates, this.options, this.table] = [gates, options, table]
    ;[this.#engine, this.#rows, this.#live] = [engine, table.rows, table.live]
    const [{band}, words] = [options, table.live.length]
    const offset = 2 ** indexBits(band) - band
    this.#counts = Array.from({length: indexBits(band)}, (_, bit) =>
      (offset >> bit) & 1 ? spread(gates.one, words) : zeros(words),
    )
    this.#keep = zeros(words)
    const layers = Math.min(options.layers ?? 1, table.rows)
    this.#refill = layers > 1 ? new Refill(gates, table.live, layers) : undefined
  }

  static async perturb(progress: SearchSoFar): Promise<Loop> {
    return new Loop(progress, await progress.table.perturb())
  }

  get rounds(): number {
    return this.#rounds
  }

  get live(): Shares {
    return this.#live
  }

  /** At the limit: whether rows may have been cut that are better than those it has picked. */
  get needsRanking(): boolean {
    return this.table.ranked !== undefined && this.#rounds < this.table.rows
  }

  /** Each server keeps this bound itself. A row that is live past it comes from a cheater, or from a damaged table. */
  get hasRunAllRounds(): boolean {
    return this.#rounds >= mostRounds({...this.options, rows: this.table.rows})
  }

  async findMinimum(): Promise<Round> {
    let outcome: Promise<DoneTest> | undefined
    const testDone = (anyLive: SharedBit) => (outcome ??= this.#testDone(anyLive))
    const endsLoop = async (anyLive: SharedBit) => !['rowsLeft', 'paddedRound'].includes(await testDone(anyLive))
    const minimum = this.#rows === 0 ? {anyLive: 0 as SharedBit} : await this.#engine.findMinimum(this.#live, endsLoop)
    return {loop: this, minimum, testDone: () => testDone(minimum.anyLive)}
  }

  /** Flags the selected row, and each row that K selected rows now dominate. */
  async retire({selector, dominated, tied}: RoundOutcome): Promise<this> {
    const {counter, overflow} = await increment(this.gates, this.#counts, dominated)
    this.#rounds++
    this.#counts = counter
    this.#live = xor(this.#live, selector, overflow)
    if (this.#refill) this.#live = await this.#refill.next(this.#live, selector)
    if (this.options.pauseAfter) this.fallen.push({tied: tied!, fell: overflow})
    if (opensPositions(this.options.protocol)) await this.#retireInTheOpen(selector)
    else if (this.#engine.picked) this.#selectors.push(selector)
    else this.#keep = xor(this.#keep, selector)
    return this
  }

  async sort(): Promise<this> {
    this.#engine.release?.()
    const {engine, live, carried, restore} = await this.table.shortcuts!.sort!.sort(this.#live, this.#counts)
    const keptBefore = this.#keep
    this.#restore = async keep => xor(keptBefore, await restore(keep))
    ;[this.#engine, this.#live, this.#counts, this.#keep] = [engine, live, carried, zeros(live.length)]
    return this
  }

  /** @param more whether a row was still live after the last round */
  async select(more: SharedBit): Promise<Selection> {
    const {picked} = this.#engine
    if (opensPositions(this.options.protocol)) return {places: this.#selectedPlaces, more, picked}
    if (picked) return {selectors: this.#selectors, more, picked}
    return {keep: await (this.#restore?.(this.#keep) ?? this.#keep), size: this.#rounds, more}
  }

  /** At the limit its outcome stays secret, and goes to the client as `more`. */
  async #testDone(anyLive: SharedBit): Promise<DoneTest> {
    const [{limit, pad, pauseAfter, runsToLimit}, rounds] = [this.options, this.#rounds]
    if (this.#rows === 0) return 'everyRowFlagged'
    if (rounds === limit) return 'limitReached'
    const isPadded = runsToLimit || (pad > 1 && (rounds === 0 || rounds % pad > 0))
    if (!isPadded && (await this.gates.openNumber('done', [anyLive])) === 0) return 'everyRowFlagged'
    return rounds === pauseAfter ? 'paused' : isPadded ? 'paddedRound' : 'rowsLeft'
  }

  async #retireInTheOpen(selector: Shares): Promise<void> {
    const placeOf = (lane: number) => this.#places?.[lane] ?? lane
    const selected = lanesSet(await this.gates.open('selected', selector, this.#rows))
    if (selected.length !== 1) throw this.gates.fault('fell out of step')
    this.#selectedPlaces.push(placeOf(selected[0]!))

    // Before round K only rows that failed a filter would show, and after the last, whether there are more.
    if (this.#rounds < this.options.band || this.#rounds === this.options.limit) return
    const lanes = lanesSet(await this.gates.open('flags', this.#live, this.#rows))
    if (lanes.length > this.#rows * this.#engine.dropsAt) return
    this.#engine.keep(lanes)
    this.#rows = lanes.length
    this.#places = lanes.map(placeOf)
    this.#live = gather(this.#live, lanes)
    this.#counts = this.#counts.map(plane => gather(plane, lanes))
  }
}
