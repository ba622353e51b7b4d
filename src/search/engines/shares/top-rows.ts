/** The steps of `--top`, as the `top` machine invokes them. Nothing is opened: all traffic follows from the plan. */
import {hasMoreThan, type Additive} from '../../../mpc/circuits/additive.js'
import {laneOf, type SharedBit, type Shares} from '../../../mpc/circuits/bits.js'
import {planNetwork, SelectionNetwork, type Network} from '../../../mpc/circuits/selection-network.js'
import {searchCost, ThresholdSearch} from '../../../mpc/circuits/threshold-search.js'
import type {Plan} from '../../query/plan.js'
import {admit} from '../admission.js'
import {chooseColumns} from '../chosen-columns.js'
import type {TaskInputs} from '../engine.js'
import {scoreBits, scoreRows} from '../../kinds/top/scores.js'

/** The most rows that the answer can have. It has fewer if fewer pass, which the servers do not learn. */
export const topSlots = ({top, limit, layout}: Plan): number => Math.min(top!, limit ?? Infinity, layout.rows)

/** How the rows are selected, and at what cost. If every row fits the answer, none needs a score. */
export function selectionFor(plan: Plan): Network & {method: 'all' | 'network' | 'threshold'} {
  const [{rows}, wanted, bits] = [plan.layout, topSlots(plan), scoreBits(plan)]
  if (wanted === rows) return {method: 'all', groupSizes: [], cost: 0}
  const [network, cost] = [planNetwork(rows, wanted, bits), searchCost(rows, bits)]
  return network.cost <= cost ? {method: 'network', ...network} : {method: 'threshold', groupSizes: [], cost}
}

export class TopRows {
  readonly slots: number
  readonly selection: ReturnType<typeof selectionFor>

  readonly #inputs: TaskInputs
  #scores!: Additive
  #live!: Shares
  #network?: SelectionNetwork
  #search?: ThresholdSearch
  #result!: {keep: Shares; more: SharedBit}

  /** @param selection how to select, where that is not to follow from the plan */
  constructor(inputs: TaskInputs, selection = selectionFor(inputs.plan)) {
    this.#inputs = inputs
    this.slots = topSlots(inputs.plan)
    this.selection = selection
  }

  /** There once `keep` has returned: the answer's rows, at most `slots` of them, and whether a limit cut it short. */
  get result(): {readonly keep: Shares; readonly more: SharedBit} {
    return this.#result
  }

  async admit(): Promise<void> {
    const {gates, rows, query} = this.#inputs
    this.#live = await admit(gates, rows.live, await chooseColumns(gates, rows, query), query)
  }

  async score(): Promise<void> {
    ;({scores: this.#scores, live: this.#live} = await scoreRows(this.#inputs))
  }

  get network(): SelectionNetwork {
    const {gates, plan} = this.#inputs
    return (this.#network ??= new SelectionNetwork(gates, this.#scores, scoreBits(plan), this.slots, this.selection))
  }

  get search(): ThresholdSearch {
    return this.#search!
  }

  async startSearch(): Promise<void> {
    const {gates, plan} = this.#inputs
    this.#search = await ThresholdSearch.among(gates, this.#scores, scoreBits(plan), this.slots, this.#live)
  }

  /** A network fills up with rows that take no part, if too few do. Those must not reach the client. */
  async keep(): Promise<void> {
    const {gates, plan, rows} = this.#inputs
    const selected = (this.#network ?? this.#search)?.selected
    const isLimited = this.slots < Math.min(plan.top!, rows.count)
    const [keep, more] = await gates.together([
      () => (selected ? gates.and(selected, this.#live) : this.#live),
      async () =>
        isLimited ? laneOf(await hasMoreThan(gates, this.#live, rows.count, this.slots), 0) : (0 as SharedBit),
    ])
    this.#result = {keep, more}
  }
}
