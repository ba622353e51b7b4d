/** From a task's inputs to the problem that the algorithms on shares solve. */
import type {Points} from '../../../mpc/circuits/all-pairs.js'
import type {TaskInputs} from '../engine.js'
import {mapRows} from './mapping.js'
import {plainSums, type Problem} from './problem.js'
import {shapeOf, sumBitsOf} from './shape.js'

export async function mapProblem(inputs: TaskInputs): Promise<Problem> {
  const {plan, gates, rows} = inputs
  const {t, live} = await mapRows(inputs)
  const planned = shapeOf(plan, gates.link, rows.count)
  const order = planned.ordered === undefined ? undefined : rows.columns.get(plan.targets[planned.ordered]!)!.order
  const shape = {...planned, widths: t.map(({length}) => length), ordered: order && planned.ordered}
  const ranking = {bits: sumBitsOf(shape), sumsOf: (points: Points) => plainSums(gates, shape, points)}
  return {shape, points: {count: rows.count, columns: t}, live, ranking, order}
}
