/** The sum that ranks rows, under `top` and where an answer is cut: their distances, each divided by its column's scale. */
import {InputError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {quote} from '../../base/text/wording.js'
import {bitLength} from '../../mpc/crypto/bigint.js'
import type {OrderedColumn} from '../../table/schema.js'
import {SECONDS_A_DAY} from '../../table/values/date.js'
import {stepsIn} from '../../table/values/fixed-point.js'
import {parseNumber} from '../../table/values/number.js'
import {checkDistances, queryDistance} from '../../table/values/query-value.js'
import {kindOf} from '../../table/values/unit.js'
import {highestIn} from './axis.js'
import type {WeightedTarget} from './encoded.js'
import {Fraction} from './fraction.js'
import {isDeviation} from './options.js'
import {QUERY_EXTRA_BITS} from './plan.js'
import type {Compared} from './target.js'

const [ZERO, ONE] = [new Fraction(0n), new Fraction(1n)]

/** Rounding a weight of at least 2^9 moves it by at most 1 part in 1,024. */
const PRECISION_BITS = 9

/** A table that was stored without spreads is taken to fill its columns' widths, but for so many bits. */
const USUAL_SPARE_BITS = 4

/** What a distance of one stored integer, or a value that is not preferred, adds to the score of `top`. */
export function scoreWeight(compared: Compared): Fraction {
  return weightOf(compared, column => {
    checkDistances(column)
    return Fraction.of(stepsIn(column, {digits: column.type === 'date' ? SECONDS_A_DAY : 1n, scale: 0}))
  })
}

/** @param unscaled the stored integers that count as one unit where the question gives no scale */
function weightOf(compared: Compared, unscaled: (column: OrderedColumn) => Fraction): Fraction {
  const {column, scale} = compared
  let steps
  if ('values' in compared) {
    const number = scale === undefined || isDeviation(scale) ? {digits: 1n, scale: 0} : parseNumber(scale.trim(), '.')
    steps = number ? Fraction.of(number) : ZERO
  } else if (!('scale' in column)) steps = ONE
  // Where all cells are equal there is no deviation, and any scale gives the same order.
  else if (scale === undefined || (isDeviation(scale) && column.figures?.sd === 0)) steps = unscaled(column)
  else steps = Fraction.of(queryDistance(column, scale))
  if (steps.numerator > 0n) return ONE.over(steps)
  throw new InputError(`${option('scale')} for column ${quote(column.name)} must be above zero, not ${quote(scale!)}.`)
}

/** Days cannot be added to mmHg. A preference is a plain number. */
function checkAddable(compared: readonly Compared[]): void {
  const [first, ...others] = compared
    .filter(({scale, column}) => scale === undefined && column.type !== 'empty')
    .map(one => ({name: quote(one.column.name), kind: 'values' in one ? 'plain numbers' : kindOf(one.column)}))
  const other = others.find(({kind}) => kind !== first!.kind)
  if (!first || !other) return
  throw new InputError(
    `${option('top')} adds up distances, but column ${first.name} counts ${first.kind} and ${other.name} ${other.kind}. ` +
      `Say how much of each is one unit with ${option('scale')}, or take their deviations with ${option('scale', 'sd')}.`,
  )
}

/** @param bits those that must hold each weight */
export function topWeights(compared: readonly Compared[], bits: readonly number[]): WeightedTarget[] {
  const exact = compared.map(scoreWeight)
  checkAddable(compared)
  return inWholeRatios(compared, exact, bits, PRECISION_BITS).map((weight, j) => weighted(compared[j]!, weight))
}

/** For a cut, where a column's spread stands in for a scale. These multiply the mapped distances, which count quarters. */
export function cutWeights(compared: readonly Compared[], bits: readonly number[]): bigint[] {
  const spreadOf = ({spread, width}: OrderedColumn) => new Fraction(1n << BigInt(spread ?? width - USUAL_SPARE_BITS))
  const exact = compared.map(one =>
    weightOf(one, spreadOf).times('values' in one ? new Fraction(1n << BigInt(QUERY_EXTRA_BITS)) : ONE),
  )
  // Spreads are powers of two, whose ratios need no rounding.
  const precision = compared.some(({scale}) => scale !== undefined) ? PRECISION_BITS : 0
  return inWholeRatios(compared, exact, bits, precision).map(({rounded}) => rounded)
}

/**
 * Weights in the same ratios, which fit their bits. The least one is a power of two, as large as the others allow, so
 * that whole ratios stay exact.
 * @param precision the least exponent of that power
 */
function inWholeRatios(
  compared: readonly Compared[],
  weights: readonly Fraction[],
  bits: readonly number[],
  precision: number,
): Fraction[] {
  const lightest = weights.reduce((least, weight) => (weight.compare(least) < 0 ? weight : least))
  const ratios = weights.map(weight => weight.over(lightest))
  const spare = ratios.map((ratio, j) => bits[j]! - bitLength(ratio.ceiling))
  const shift = Math.min(...spare)
  if (shift < precision) {
    const [light, heavy] = [weights.indexOf(lightest), spare.indexOf(shift)].map(j => quote(compared[j]!.column.name))
    throw new InputError(
      `The scales are too far apart: the last digit of column ${light!} would count for nothing beside that of ` +
        `${heavy!}. Give ${heavy!} a larger ${option('scale')}, or ${light!} a smaller one.`,
    )
  }
  return ratios.map(ratio => ratio.times(new Fraction(1n << BigInt(shift))))
}

/** An end beyond the axis is moved onto it, which takes the same amount off every row's score. */
function weighted(compared: Compared, weight: Fraction): WeightedTarget {
  const top = new Fraction(highestIn(compared.column))
  const onAxis = (end: Fraction) => (end.compare(ZERO) < 0 ? ZERO : end.compare(top) > 0 ? top : end)
  const [start, end] = 'values' in compared ? [ZERO, ZERO] : [onAxis(compared.start), onAxis(compared.end)]
  const [lower, upper] = [start.ceiling, end.floor]
  return {
    lower,
    upper,
    weight: weight.rounded,
    below: weight.times(start.minus(new Fraction(lower - 1n))).rounded,
    above: weight.times(new Fraction(upper + 1n).minus(end)).rounded,
  }
}
