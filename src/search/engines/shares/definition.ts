/** The default engine: GMW circuits on the stored bit planes. */
import {timeOf} from '../../../mpc/circuits/cost.js'
import type {LinkClass} from '../../../mpc/crypto/peer.js'
import {opensPositions} from '../../query/modes.js'
import {rowWords, type Plan} from '../../query/plan.js'
import type {EngineDefinition} from '../engine.js'
import {prunedTime} from '../pruned/passes.js'
import {mapProblem} from './map-problem.js'
import {scheduleOf} from './schedule.js'
import {shapeOf} from './shape.js'
import {loopOn} from './shortcuts.js'

export const shares: EngineDefinition = {
  protocols: ['fssp', 'pruned', 'bssp'],
  findsOneBy: 'digits',
  usesAllThreads: false,
  fixedCosts: {perTask: 30_000, perRound: 3000},
  seconds: (plan, link, answerRows) => timeFor(plan, link, answerRows) / 1000,
  map: async inputs => loopOn(inputs.gates, await mapProblem(inputs), !opensPositions(inputs.plan.protocol)),
}

/** In milliseconds: setting up, mapping and returning the rows, and the search between. */
function timeFor(plan: Plan, link: LinkClass, answerRows: number): number {
  const {rows} = plan.layout
  const shape = shapeOf(plan, link, rows)
  const bits = shape.widths.reduce((sum, width) => sum + width, 0)
  const around = timeOf(link, {exchanges: 30, transfers: 2 * bits * rows, products: 32 * rowWords(plan.layout) * rows})
  return (
    100 + around + (plan.protocol === 'pruned' ? prunedTime(shape, answerRows) : scheduleOf(shape).timeFor(answerRows))
  )
}
