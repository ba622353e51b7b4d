/** The K rows with the least sum of scaled distances. */
import {count} from '../../../base/text/wording.js'
import {timeOf} from '../../../mpc/circuits/cost.js'
import {rowWords} from '../../query/plan.js'
import type {KindDefinition} from '../kind.js'
import {topSlots, topWork} from './top-rows.js'

export const top: KindDefinition = {
  askedBy: ['top'],
  takes: ['limit'],
  reason: 'It ranks all rows by one sum, not by dominance, and the servers learn K and no other size.',
  modes: ['fssp'],
  engines: ['shares'],
  settingsOf: ({top = 1}) => ({kind: 'top', top}),
  search: () => 'selectingTop',
  openings: () => [],
  mostRows: topSlots,
  seconds(plan, link) {
    const returning = {exchanges: 10, products: 32 * rowWords(plan.layout) * plan.layout.rows}
    return 0.1 + timeOf(link, topWork(plan), returning) / 1000
  },
  learns({top = 1, limit = Infinity}) {
    const isCut = limit < top
    return {
      servers: [
        `That the best ${count(top, 'row')} are asked for. Not which, nor the scales, how many pass the filters, or anything about ties.`,
        ...(isCut ? [`That at most ${count(limit, 'row')} may return.`] : []),
      ],
      client: [
        `The best ${count(Math.min(top, limit), 'row')}.`,
        ...(isCut ? [`Whether more than ${count(limit, 'row')} pass the filters.`] : []),
      ],
    }
  },
}
