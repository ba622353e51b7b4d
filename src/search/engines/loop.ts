/**
 * The steps of the FSSP loop, as the `fssp` machine invokes them, and all that the engines have in common: which rows
 * are live, the band's counts, and what was selected. Here only the done test opens anything, and under `bssp` `retire`.
 */
import {increment} from '../../mpc/circuits/arithmetic.js'
import {bitAt, gather, lanesSet, spread, xor, zeros, type SharedBit, type Shares} from '../../mpc/circuits/bits.js'
import type {Gates} from '../../mpc/circuits/gates.js'
import {opensPositions} from '../query/modes.js'
import {indexBits, type Plan} from '../query/plan.js'
import type {Engine, MappedTable, Selection, Shortcuts} from './engine.js'

export interface LoopOptions extends Pick<Plan, 'protocol' | 'band' | 'pad' | 'limit'> {
  /** The loop stops after so many rounds even if rows are left, and another algorithm goes on. */
  readonly pauseAfter?: number
}

/** How the done test came out. At the limit and in a padded round, it is not opened. */
export type DoneTest = 'everyRowFlagged' | 'limitReached' | 'paddedRound' | 'paused' | 'rowsLeft'

export class Loop {
  /** A round past this one means that the servers have fallen out of step. */
  readonly mostRounds: number

  readonly #gates: Gates
  readonly #options: LoopOptions
  readonly #mapping: () => Promise<MappedTable>
  #engine!: Engine
  #shortcuts: Shortcuts = {}
  #rows: number
  #live!: Shares
  #anyLive = 0 as SharedBit
  #doneTest: DoneTest | undefined
  #dominated!: Shares
  /** How many selected rows dominate each row, offset so as to overflow at the band's K. */
  #counts: Shares[] = []
  #rounds = 0
  #keep!: Shares
  /** Once the rows are sorted, those that were selected before, in the stored order. */
  #keptUnsorted: Shares | undefined
  readonly #selectors: Shares[] = []
  /** Once rows were dropped, each lane's place in the table. */
  #places?: number[]
  readonly #selectedPlaces: number[] = []
  #byAllPairs: Selection | undefined

  constructor(gates: Gates, options: LoopOptions, rows: {count: number}, mapping: () => Promise<MappedTable>) {
    this.mostRounds = rows.count + options.pad
    this.#gates = gates
    this.#options = options
    this.#mapping = mapping
    this.#rows = rows.count
  }

  get engine(): Engine {
    return this.#engine
  }

  get isPaused(): boolean {
    return this.#doneTest === 'paused'
  }

  get isSorted(): boolean {
    return this.#keptUnsorted !== undefined
  }

  isDue(shortcut: keyof Shortcuts): boolean {
    return this.#shortcuts[shortcut]?.afterRounds === this.#rounds
  }

  async map(): Promise<void> {
    ;({engine: this.#engine, live: this.#live, shortcuts: this.#shortcuts = {}} = await this.#mapping())
    const [{band}, words] = [this.#options, this.#live.length]
    const offset = 2 ** indexBits(band) - band
    this.#counts = Array.from({length: indexBits(band)}, (_, bit) =>
      (offset >> bit) & 1 ? spread(this.#gates.one, words) : zeros(words),
    )
    this.#keep = zeros(words)
  }

  async perturb(): Promise<void> {
    await this.#engine.perturb()
    await this.#engine.flag(this.#live)
  }

  async findMinimum(): Promise<void> {
    this.#doneTest = undefined
    const endsLoop = async (anyLive: SharedBit) => !['rowsLeft', 'paddedRound'].includes(await this.#testDone(anyLive))
    this.#anyLive = this.#rows === 0 ? (0 as SharedBit) : await this.#engine.findMinimum(endsLoop)
  }

  checkDone(): Promise<DoneTest> {
    return this.#testDone(this.#anyLive)
  }

  async testDominance(): Promise<void> {
    this.#dominated = await this.#engine.dominated()
  }

  /** Flags the selected row, and each row that K selected rows now dominate. */
  async retire(): Promise<void> {
    const {selector, picked} = this.#engine
    const {counter, overflow} = await increment(this.#gates, this.#counts, this.#dominated)
    this.#rounds++
    this.#counts = counter
    this.#live = xor(this.#live, selector, overflow)
    if (opensPositions(this.#options.protocol)) await this.#retireInTheOpen(selector)
    else if (picked) this.#selectors.push(selector)
    else this.#keep = xor(this.#keep, selector)
    await this.#engine.flag(this.#live)
  }

  shuffle(): Promise<void> {
    return this.#shortcuts.sort!.shuffle([this.#live, ...this.#counts])
  }

  async sort(): Promise<void> {
    const {engine, carried} = await this.#shortcuts.sort!.sort()
    ;[this.#engine, this.#live, this.#counts] = [engine, carried[0]!, carried.slice(1)]
    ;[this.#keptUnsorted, this.#keep] = [this.#keep, zeros(this.#keep.length)]
    await engine.flag(this.#live)
  }

  async restoreOrder(): Promise<void> {
    this.#keep = xor(this.#keptUnsorted!, await this.#shortcuts.sort!.restore(this.#keep))
  }

  compareAllPairs(): Promise<void> {
    return this.#shortcuts.allPairs!.compare()
  }

  /** Resolves to the rounds that the loop would have run. */
  async countAnswer(): Promise<number> {
    const selection = await this.#shortcuts.allPairs!.count()
    this.#byAllPairs = selection
    return selection.size
  }

  get selection(): Selection {
    const found = opensPositions(this.#options.protocol)
      ? {places: this.#selectedPlaces}
      : this.#engine.picked
        ? {selectors: this.#selectors}
        : {keep: this.#keep, size: this.#rounds}
    return this.#byAllPairs ?? {...found, more: this.#anyLive, picked: this.#engine.picked}
  }

  /** Once a round. At the limit its outcome stays secret, and goes to the client as `more`. */
  async #testDone(anyLive: SharedBit): Promise<DoneTest> {
    const [{limit, pad, pauseAfter}, rounds] = [this.#options, this.#rounds]
    if (this.#doneTest) return this.#doneTest
    if (this.#rows === 0) return (this.#doneTest = 'everyRowFlagged')
    if (rounds === limit) return (this.#doneTest = 'limitReached')
    const isPadded = pad > 1 && (rounds === 0 || rounds % pad > 0)
    const isDone = !isPadded && bitAt(await this.#gates.open('done', spread(anyLive, 1)), 0) === 0
    const goesOn = rounds === pauseAfter ? 'paused' : isPadded ? 'paddedRound' : 'rowsLeft'
    return (this.#doneTest = isDone ? 'everyRowFlagged' : goesOn)
  }

  async #retireInTheOpen(selector: Shares): Promise<void> {
    const placeOf = (lane: number) => this.#places?.[lane] ?? lane
    const selected = lanesSet(await this.#gates.open('selected', selector))
    if (selected.length !== 1) throw this.#gates.fault('fell out of step')
    this.#selectedPlaces.push(placeOf(selected[0]!))

    // Before round K only rows that failed a filter would show, and after the last, whether there are more.
    if (this.#rounds < this.#options.band || this.#rounds === this.#options.limit) return
    const lanes = lanesSet(await this.#gates.open('flags', this.#live))
    if (lanes.length > this.#rows * this.#engine.dropsAt) return
    this.#engine.keep(lanes)
    this.#rows = lanes.length
    this.#places = lanes.map(placeOf)
    this.#live = gather(this.#live, lanes)
    this.#counts = this.#counts.map(plane => gather(plane, lanes))
  }
}
