/** The client's part: from noisy totals to a count, means and their margins. It cannot add to what they show. */
import {Additive} from '../../../mpc/circuits/additive.js'
import type {OrderedColumn, Schema} from '../../../table/schema.js'
import {SECONDS_A_DAY} from '../../../table/values/date.js'
import {positionOf} from '../../../table/values/fixed-point.js'
import {unitOf} from '../../query/axis.js'
import type {Figures} from '../../query/answer.js'
import {Fraction} from '../../query/fraction.js'
import type {Plan} from '../../query/plan.js'
import {fromMillionths} from './epsilon.js'
import {marginOf} from './noise.js'
import {boundsOf, noiseScales, totalLimbs, totalWords} from './totals.js'

/** A figure is outside its margin at most this often. */
const MISSES = 1 / 20

const DIGITS = 12

export function figuresFrom({columns}: Schema, plan: Plan, values: Int32Array): Omit<Figures, 'stats'> {
  const scales = noiseScales(plan)
  const numbers = new Additive(values, totalWords(plan))
  const [count = 0n, ...sums] = scales.map((_, at) => BigInt.asIntN(32 * totalLimbs(plan), numbers.at(at)))
  const means = boundsOf(plan).map(({column: position, lower, upper}, j) => {
    const column = columns[position] as OrderedColumn
    const [range, twice] = [upper - lower, 2n * count]
    const clamped = (sum: bigint) => (sum < -range * count ? -range * count : sum > range * count ? range * count : sum)
    // With no rows to speak of, the mean may be anywhere between the bounds.
    const offset = count > 0n ? new Fraction(clamped(sums[j]!), twice) : new Fraction(0n)
    const origin = Fraction.of(positionOf(column, {digits: 0n, scale: 0}))
    const mean = new Fraction(lower + upper, 2n).plus(offset).minus(origin)
    // Its error is the sum's noise, less the count's times the true offset, over the count. Each may miss half as often.
    const noise = marginOf(scales[j + 1]!, MISSES / 2) + Number(range) * marginOf(scales[0]!, MISSES / 2)
    const furthest = Number(range) / 2 + Math.abs(toNumber(offset))
    const margin = count > 0n ? Math.min(furthest, noise / Number(twice)) : furthest
    const unit = unitOf(column).times(new Fraction(isInSeconds(column) ? SECONDS_A_DAY : 1n))
    return {name: column.name, mean: toNumber(mean.over(unit)), margin: roundedUp(margin / toNumber(unit))}
  })
  return {
    count: Math.max(0, Number(count)),
    means: Object.fromEntries(means.map(({name, mean}) => [name, mean])),
    margins: {
      count: marginOf(scales[0]!, MISSES),
      means: Object.fromEntries(means.map(({name, margin}) => [name, margin])),
    },
    epsilon: fromMillionths(plan.epsilon!),
  }
}

const isInSeconds = (column: OrderedColumn) => column.type === 'date' && column.counts === 'seconds'

const toNumber = (fraction: Fraction) => Number(fraction.toPrecision(DIGITS))

/** To three digits. */
function roundedUp(margin: number): number {
  const step = 10 ** (Math.floor(Math.log10(margin)) - 2)
  return margin > 0 ? Number((Math.ceil(margin / step - 1e-9) * step).toPrecision(3)) : 0
}
