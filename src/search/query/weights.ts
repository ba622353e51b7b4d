/** The score by which `--top` ranks rows: the sum of their distances, each divided by its column's scale. */
import {bitLength} from '../../mpc/crypto/bigint.js'
import {InputError} from '../../base/errors.js'
import type {WeightedTarget} from '../../table/encoded.js'
import {SECONDS_A_DAY} from '../../table/values/date.js'
import {stepsIn} from '../../table/values/fixed-point.js'
import {checkDistances, queryDistance} from '../../table/values/query-value.js'
import {quote} from '../../base/text/wording.js'
import {highestIn} from './axis.js'
import {Fraction} from './fraction.js'
import type {Target} from './target.js'

export interface ScaledTarget extends Target {
  /** What a distance of one stored integer adds to the score. */
  readonly weight: Fraction
}

const [ZERO, ONE] = [new Fraction(0n), new Fraction(1n)]

/** Rounding a weight of at least 2^9 moves it by at most 1 part in 1,024. */
const PRECISION_BITS = 9

export function scaled(target: Target, scale: string | undefined): ScaledTarget {
  const {column} = target
  if (!('scale' in column)) return {...target, weight: ONE}
  checkDistances(column)
  const one = {digits: column.type === 'date' ? SECONDS_A_DAY : 1n, scale: 0}
  // Where all cells are equal there is no spread, and any scale gives the same order.
  const isDefault = scale === undefined || (isSpread(scale) && column.figures?.sd === 0)
  const steps = Fraction.of(isDefault ? stepsIn(column, one) : queryDistance(column, scale))
  if (steps.numerator <= 0n) {
    throw new InputError(`--scale for column ${quote(column.name)} must be above zero, not ${quote(scale!)}.`)
  }
  return {...target, weight: ONE.over(steps)}
}

/** Whether a scale is the column's standard deviation. */
export const isSpread = (scale: string): boolean => scale.trim().toLowerCase() === 'sd'

/**
 * Whole weights in the same ratios, to 1 part in 1,000, where `bits[j]` bits must hold weight j. The least one is a power
 * of two, as large as the others allow, so that whole ratios stay exact.
 */
export function encodeWeights(targets: readonly ScaledTarget[], bits: readonly number[]): WeightedTarget[] {
  const lightest = targets.reduce((least, target) => (target.weight.compare(least.weight) < 0 ? target : least))
  const ratios = targets.map(({weight}) => weight.over(lightest.weight))
  const spare = ratios.map((ratio, j) => bits[j]! - bitLength(ratio.ceiling))
  const shift = Math.min(...spare)
  if (shift < PRECISION_BITS) {
    const [light, heavy] = [lightest, targets[spare.indexOf(shift)]!].map(({column}) => quote(column.name))
    throw new InputError(
      `The scales are too far apart: the last digit of column ${light!} would count for nothing beside that of ` +
        `${heavy!}. Give ${heavy!} a larger --scale, or ${light!} a smaller one.`,
    )
  }
  return targets.map((target, j) => weighted(target, ratios[j]!.times(new Fraction(1n << BigInt(shift)))))
}

/** An end beyond the axis is moved onto it, which takes the same amount off every row's score. */
function weighted({column, ...extent}: Target, weight: Fraction): WeightedTarget {
  const top = new Fraction(highestIn(column))
  const onAxis = (end: Fraction) => (end.compare(ZERO) < 0 ? ZERO : end.compare(top) > 0 ? top : end)
  const [start, end] = [onAxis(extent.start), onAxis(extent.end)]
  const [lower, upper] = [start.ceiling, end.floor]
  return {
    lower,
    upper,
    weight: weight.rounded,
    below: weight.times(start.minus(new Fraction(lower - 1n))).rounded,
    above: weight.times(new Fraction(upper + 1n).minus(end)).rounded,
  }
}
