/**
 * Which rows a cut answer keeps: those with the least sums of distances under the client's secret weights.
 * Every weight is at least 1, so a row's sum is less than that of any row that it dominates.
 */
import {summandsOf} from '../../../mpc/circuits/additive.js'
import type {Points} from '../../../mpc/circuits/all-pairs.js'
import {sum} from '../../../mpc/circuits/arithmetic.js'
import {wordsFor, type Shares} from '../../../mpc/circuits/bits.js'
import type {Gates} from '../../../mpc/circuits/gates.js'
import {bitLength} from '../../../mpc/crypto/bigint.js'
import {comparedCount, indexBits, weightedBits, type LaidOut, type Plan} from '../../query/plan.js'
import type {SharedNumber, SharedQuery} from '../../query/shares.js'
import {multiples, sumOfProducts} from '../products.js'
import {leastKeys, limbsFor} from '../top/least-keys.js'

export const mayBeCut = ({limit = Infinity, layout}: Plan): boolean => limit < layout.rows

/** Whether to rank from the start. A query that has only a grant's cap does not pay for that unless it reaches it. */
export const isRanked = (plan: Plan): boolean => plan.isRanked === true && mayBeCut(plan)

/** How one column's distance enters the sum. */
export interface Weight {
  /** The weight, less one. */
  readonly bits: SharedNumber
  /** If the distance's top bit marks a missing cell, what that adds in its place. */
  readonly missing?: bigint | undefined
}

/**
 * Missing cells outweigh all distances: first by their number, and then by how early their columns come. So the rest of
 * the sum only ranks rows that lack the same cells, and no column's width has a say.
 */
function missingTerms(plan: LaidOut): bigint[] {
  const count = comparedCount(plan)
  const above = BigInt(weightedBits(plan) + indexBits(count))
  const terms = Array.from({length: count}, (_, j) => ((1n << BigInt(count)) + (1n << BigInt(count - 1 - j))) << above)
  return plan.keepsMissing ? terms : []
}

export function weightsOf(plan: LaidOut, {weights}: SharedQuery): Weight[] {
  const missing = missingTerms(plan)
  return weights.map((bits, j) => ({bits, missing: missing[j]}))
}

const greatestIn = (bits: number) => (1n << BigInt(bits)) - 1n

const bitsOfSum = (terms: readonly bigint[]) => bitLength(terms.reduce((sum, term) => sum + term))

/** The most that each compared column can add. */
export function greatestTerms(plan: LaidOut): bigint[] {
  const missing = missingTerms(plan)
  return Array.from({length: comparedCount(plan)}, (_, j) => missing[j] ?? greatestIn(weightedBits(plan)))
}

export const rankingBits = (plan: LaidOut): number => bitsOfSum(greatestTerms(plan))

/**
 * Of the first columns, which have weights. No pattern of the weights' bits makes a sum overflow. All products are of one
 * width, so they are aligned at the top: a column may come without a lowest bit that is the same in every row.
 */
export async function weightedSums(
  gates: Gates,
  {count, columns}: Points,
  weights: readonly Weight[],
): Promise<Shares[]> {
  const widths = weights.map(({bits}, j) => bits.length + columns[j]!.length)
  const widest = Math.max(...widths)
  const bits = bitsOfSum(weights.map(({missing}) => missing ?? greatestIn(widest)))
  const [one, limbs] = [BigInt(gates.one), Math.ceil(bits / 32)]
  const lessOne = await multiples(
    gates,
    weights.map(({bits}) => bits),
    one,
    limbs,
  )
  const terms = weights.flatMap(({missing}, j) => {
    const [planes, weight] = [columns[j]!, (lessOne[j]! + one) << BigInt(widest - widths[j]!)]
    if (missing === undefined) return {planes, weight}
    return [
      {planes: planes.slice(0, -1), weight},
      {planes: planes.slice(-1), weight: one * missing},
    ]
  })
  const sums = await sumOfProducts(gates, terms, count, limbs)
  return (await sum(gates, summandsOf(gates, sums, bits), wordsFor(count))).slice(0, bits)
}

/** The `limit` rows of `keep` that have the least keys, or all of them if there are no more. */
export async function keepBest(gates: Gates, key: readonly Shares[], keep: Shares, limit: number): Promise<Shares> {
  const [lanes, bits] = [32 * keep.length, key.length + 1]
  const keys = await sumOfProducts(gates, [{planes: key, weight: BigInt(gates.one)}], lanes, limbsFor(bits))
  return leastKeys(gates, keys, bits, keep, limit)
}
