/** The steps of `top`, as its machine invokes them. Nothing is opened: all traffic follows from the plan. */
import {hasMoreThan} from '../../../mpc/circuits/additive.js'
import {laneOf, type SharedBit, type Shares} from '../../../mpc/circuits/bits.js'
import type {Work} from '../../../mpc/circuits/cost.js'
import {SelectionNetwork} from '../../../mpc/circuits/selection-network.js'
import {ThresholdSearch} from '../../../mpc/circuits/threshold-search.js'
import {admit} from '../../engines/admission.js'
import {chooseColumns} from '../../engines/chosen-columns.js'
import type {TaskInputs} from '../../engines/engine.js'
import {distanceWidths, type Plan} from '../../query/plan.js'
import {methodFor, type Method} from './least-keys.js'
import {scoreBits, scoreRows} from './scores.js'

/** The most rows that the answer can have. It has fewer if fewer pass, which the servers do not learn. */
export const topSlots = ({top, limit, layout}: Plan): number => Math.min(top!, limit ?? Infinity, layout.rows)

/** None if every row fits the answer, and so needs no score. */
export const topMethod = (plan: Plan): Method | undefined =>
  topSlots(plan) < plan.layout.rows ? methodFor(plan.layout.rows, topSlots(plan), scoreBits(plan)) : undefined

export function topWork(plan: Plan): Work {
  const bits = distanceWidths(plan).reduce((sum, width) => sum + width, 0)
  return {exchanges: 90, transfers: 2 * bits * plan.layout.rows + (topMethod(plan)?.cost ?? 0)}
}

/** The rows that take part, and what is selecting the best of them. */
export interface Selecting<Selector = {readonly selected: Shares} | undefined> {
  readonly inputs: TaskInputs
  readonly live: Shares
  readonly selector: Selector
}

export interface TopRows {
  /** At most `size` lanes are set. */
  readonly keep: Shares
  readonly size: number
  /** Whether a limit cut them short. */
  readonly more: SharedBit
}

export async function admitRows(inputs: TaskInputs): Promise<Selecting<undefined>> {
  const {gates, rows, query} = inputs
  return {
    inputs,
    live: await admit(gates, rows.live, await chooseColumns(gates, rows, query), query),
    selector: undefined,
  }
}

export async function scoreForNetwork(inputs: TaskInputs, method: Method): Promise<Selecting<SelectionNetwork>> {
  const [{gates, plan}, {scores, live}] = [inputs, await scoreRows(inputs)]
  return {inputs, live, selector: new SelectionNetwork(gates, scores, scoreBits(plan), topSlots(plan), method)}
}

export async function scoreForThreshold(inputs: TaskInputs): Promise<Selecting<ThresholdSearch>> {
  const [{gates, plan}, {scores, live}] = [inputs, await scoreRows(inputs)]
  return {inputs, live, selector: await ThresholdSearch.among(gates, scores, scoreBits(plan), topSlots(plan), live)}
}

/** A network fills up with rows that take no part, if too few do. Those must not reach the client. */
export async function keepSelected({inputs: {gates, plan, rows}, live, selector}: Selecting): Promise<TopRows> {
  const size = topSlots(plan)
  const isLimited = size < Math.min(plan.top!, rows.count)
  const [keep, more] = await gates.together([
    () => (selector ? gates.and(selector.selected, live) : live),
    async () => (isLimited ? laneOf(await hasMoreThan(gates, live, rows.count, size), 0) : (0 as SharedBit)),
  ])
  return {keep, size, more}
}
