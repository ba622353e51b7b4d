/** From a task's inputs to the problem that the algorithms on shares solve. */
import type {Points} from '../../../mpc/circuits/all-pairs.js'
import {rankingBits, weightedSums} from '../../kinds/skyline/ranking.js'
import type {TaskInputs} from '../engine.js'
import {mapRows} from './mapping.js'
import type {Problem} from './problem.js'
import {pointsIn, shapeOf} from './shape.js'

export async function mapProblem(inputs: TaskInputs): Promise<Problem> {
  const {plan, gates, rows} = inputs
  const {t, live, weights} = await mapRows(inputs)
  const columns = t.map((planes, j) => planes.slice(Number(j < pointsIn(plan))))
  const planned = shapeOf(plan, gates.link, rows.count)
  const order = planned.ordered === undefined ? undefined : rows.columns.get(plan.targets[planned.ordered]!)!.order
  const ranking = {bits: rankingBits(plan), sumsOf: (points: Points) => weightedSums(gates, points, weights)}
  const shape = {...planned, widths: columns.map(({length}) => length), ordered: order && planned.ordered}
  return {shape, points: {count: rows.count, columns}, live, ranking, order}
}
