/**
 * What figures are made of: a count, and a sum for each mean, each with noise from both servers.
 *
 * Two tables are neighbours if they have one shape and differ in one row. Whatever the query's shares are, whether a row
 * takes part depends on that row alone, and so does its score. So between neighbours at most one row leaves the selection,
 * and at most one enters it. The count then moves by at most 1. A cell, clamped to [lower, upper], enters its sum as
 * 2 p - lower - upper, which is no further from 0 than the bounds are from each other. So a sum moves by twice that.
 */
import {widthFor} from '../../../mpc/circuits/records.js'
import {widthOf, type Plan} from '../../query/plan.js'
import {MILLIONTHS} from './epsilon.js'
import type {Scale} from './noise.js'

export function boundsOf({bounds = []}: Plan): {column: number; lower: bigint; upper: bigint}[] {
  return bounds.map(({column, lower, upper}) => ({column, lower: BigInt(lower), upper: BigInt(upper)}))
}

/** The noise of the count, and then of each sum. They have equal parts of epsilon. */
export function noiseScales(plan: Plan): Scale[] {
  const sensitivities = [1n, ...boundsOf(plan).map(({lower, upper}) => 2n * (upper - lower))]
  return sensitivities.map(sensitivity => ({
    numerator: sensitivity * BigInt(sensitivities.length * MILLIONTHS),
    denominator: BigInt(plan.epsilon!),
  }))
}

/** Beyond a cell's width, a total needs a sign and room for 2^32 rows, or for a hundred times the widest noise. */
const SPARE_BITS = 36

/** The words in which a total is added up. */
export const totalLimbs = (plan: Plan): number =>
  Math.ceil((Math.max(0, ...boundsOf(plan).map(({column}) => widthOf(plan, column))) + SPARE_BITS) / 32)

/** The words in which one travels to the client. */
export const totalWords = (plan: Plan): number => widthFor(32 * totalLimbs(plan))
