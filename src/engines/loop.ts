/**
 * The steps of the FSSP loop, as the `fssp` machine invokes them, and all that the engines have in common: which rows
 * are live, the band's counts, and what was selected. Only `isDone` and `retire` open anything.
 */
import {increment} from '../circuits/arithmetic.js'
import {bitAt, gather, lanesSet, spread, xor, zeros, type SharedBit, type Shares} from '../circuits/bits.js'
import type {Gates} from '../circuits/gates.js'
import type {Records} from '../circuits/records.js'
import type {Engine} from './engine.js'
import {indexBits, type Plan} from '../query/plan.js'
import type {SharedRows} from '../stored/rows.js'

/** What a loop found: a secret selector for each round, or where positions are opened, shares of the rows themselves. */
export type Selection = {readonly more: SharedBit; readonly engine: Engine} & (
  {readonly selectors: readonly Shares[]} | {readonly text: Records}
)

/** Applies the filters, and maps the rows to the query point. */
export type Mapping = () => Promise<{engine: Engine; live: Shares}>

export class Loop {
  readonly shuffles: boolean
  /** A round past this one means that the servers have fallen out of step. */
  readonly mostRounds: number

  readonly #gates: Gates
  readonly #plan: Plan
  readonly #mapping: Mapping
  #engine!: Engine
  #text: Records
  #rows: number
  #live: Shares
  #anyLive = 0 as SharedBit
  #dominated!: Shares
  /** How many selected rows dominate each row, offset so as to overflow at the band's K. */
  #counts: Shares[]
  readonly #selectors: Shares[] = []
  /** Once rows were dropped, each lane's place in `#text`. */
  #places?: number[]
  readonly #selectedPlaces: number[] = []

  constructor(gates: Gates, plan: Plan, rows: SharedRows, mapping: Mapping) {
    this.shuffles = plan.protocol === 'pruned'
    this.mostRounds = rows.count + plan.pad
    this.#gates = gates
    this.#plan = plan
    this.#mapping = mapping
    this.#text = rows.text
    this.#rows = rows.count
    this.#live = rows.live

    const bits = indexBits(plan.band)
    const words = rows.live.length
    const offset = 2 ** bits - plan.band
    this.#counts = Array.from({length: bits}, (_, bit) =>
      (offset >> bit) & 1 ? spread(gates.one, words) : zeros(words),
    )
  }

  get engine(): Engine {
    return this.#engine
  }

  async map(): Promise<void> {
    ;({engine: this.#engine, live: this.#live} = await this.#mapping())
  }

  async perturb(): Promise<void> {
    await this.#engine.perturb()
    await this.#engine.flag(this.#live)
  }

  async shuffle(): Promise<void> {
    if (!this.#engine.shuffle) throw new Error('This engine cannot shuffle')
    ;({live: this.#live, text: this.#text} = await this.#engine.shuffle(this.#live, this.#text))
    await this.#engine.flag(this.#live)
  }

  async findMinimum(): Promise<void> {
    this.#anyLive = this.#rows === 0 ? (0 as SharedBit) : await this.#engine.findMinimum()
  }

  /** The done test. At the limit its outcome stays secret, and goes to the client as `more`. */
  async isDone(rounds: number): Promise<boolean> {
    const {limit, pad} = this.#plan
    if (this.#rows === 0 || rounds === limit) return true
    if (pad > 1 && (rounds === 0 || rounds % pad > 0)) return false
    return bitAt(await this.#gates.open('done', spread(this.#anyLive, 1)), 0) === 0
  }

  async testDominance(): Promise<void> {
    this.#dominated = await this.#engine.dominated()
  }

  /** Flags the selected row, and each row that K selected rows now dominate. */
  async retire(round: number): Promise<void> {
    const {selector} = this.#engine
    const {counter, overflow} = await increment(this.#gates, this.#counts, this.#dominated)
    this.#counts = counter
    this.#live = xor(this.#live, selector, overflow)
    if (this.#plan.protocol === 'fssp') this.#selectors.push(selector)
    else await this.#retireInTheOpen(selector, round)
    await this.#engine.flag(this.#live)
  }

  get selection(): Selection {
    const found =
      this.#plan.protocol === 'fssp' ? {selectors: this.#selectors} : {text: this.#text.gather(this.#selectedPlaces)}
    return {...found, more: this.#anyLive, engine: this.#engine}
  }

  async #retireInTheOpen(selector: Shares, round: number): Promise<void> {
    const placeOf = (lane: number) => this.#places?.[lane] ?? lane
    const selected = lanesSet(await this.#gates.open('selected', selector))
    if (selected.length !== 1) throw this.#gates.peer.fault('fell out of step')
    this.#selectedPlaces.push(placeOf(selected[0]!))

    // Before round K only rows that failed a filter would show, and after the last, whether there are more.
    if (round < this.#plan.band || round === this.#plan.limit) return
    const lanes = lanesSet(await this.#gates.open('flags', this.#live))
    if (lanes.length > this.#rows * this.#engine.dropsAt) return
    this.#engine.keep(lanes)
    this.#rows = lanes.length
    this.#places = lanes.map(placeOf)
    this.#live = gather(this.#live, lanes)
    this.#counts = this.#counts.map(plane => gather(plane, lanes))
  }
}
