/** A count and means in place of rows, over those that pass the filters or over the top K. They are differentially private. */
import {InputError} from '../../../base/errors.js'
import {option} from '../../../base/text/option-names.js'
import {count, list} from '../../../base/text/wording.js'
import {timeOf} from '../../../mpc/circuits/cost.js'
import {indexBits, slotsOf} from '../../query/plan.js'
import type {KindDefinition} from '../kind.js'
import {topWork} from '../top/top-rows.js'
import {fromMillionths, toMillionths} from './epsilon.js'
import {totalWords} from './totals.js'

export const figures: KindDefinition = {
  askedBy: ['count', 'mean'],
  takes: ['top', 'epsilon'],
  reason: `Figures are over all the rows that pass the filters, or with ${option('top')} over the K nearest.`,
  modes: ['fssp'],
  engines: ['shares'],
  check({top, near, min = [], max = [], prefer, scale}) {
    if (top !== undefined || [...min, ...max, ...Object.keys({...near, ...prefer, ...scale})].length === 0) return
    throw new InputError(
      `There are no figures over a skyline: one row can change all of it, so no noise would hide that row. ` +
        `Add ${option('top')}, or choose the rows with ${option('where')} alone.`,
    )
  },
  settingsOf: ({top, mean = [], epsilon = 1}, positionOf) => ({
    kind: 'figures',
    ...(top !== undefined && {top}),
    means: [...new Set(mean.map(positionOf))].sort((a, b) => a - b),
    epsilon: toMillionths(epsilon),
  }),
  search: () => 'makingFigures',
  openings: () => [],
  mostRows: () => 0,
  valueWords: plan => (1 + slotsOf(plan).means.length) * totalWords(plan),
  seconds(plan, link) {
    const {rows} = plan.layout
    const {filters, means} = slotsOf(plan)
    const bits = [...filters, ...means].reduce((sum, {width}) => sum + width, 1)
    const summing = {exchanges: 30 + indexBits(rows), transfers: 4 * bits * rows}
    return 0.1 + timeOf(link, summing, ...(plan.top ? [topWork(plan)] : [])) / 1000
  },
  learns({top, means = [], epsilon = 0}, names) {
    const rows = top ? `the best ${count(top, 'row')}` : 'the rows that pass the filters'
    const which = means.length > 0 ? `A count and the mean of ${list(means.map(at => names[at]!))}` : 'A count'
    return {
      servers: [
        `That figures over ${rows} are asked for, at an epsilon of ${fromMillionths(epsilon)}. ${which}, but not a value.`,
      ],
      client: [`${which}, over ${rows}, each with noise from both servers. No row.`],
    }
  },
}
