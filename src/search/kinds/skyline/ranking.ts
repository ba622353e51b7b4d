/**
 * Which rows a cut answer keeps: those with the least sums of distances under the client's secret weights.
 * Every weight is at least 1, so a row's sum is less than that of any row that it dominates.
 */
import {summandsOf} from '../../../mpc/circuits/additive.js'
import type {Points} from '../../../mpc/circuits/all-pairs.js'
import {sum} from '../../../mpc/circuits/arithmetic.js'
import {wordsFor, type Shares} from '../../../mpc/circuits/bits.js'
import type {Gates} from '../../../mpc/circuits/gates.js'
import {comparedCount, indexBits, weightedBits, type LaidOut, type Plan} from '../../query/plan.js'
import type {SharedNumber} from '../../query/shares.js'
import {multiples, sumOfProducts} from '../products.js'
import {leastKeys, limbsFor} from '../top/least-keys.js'

export const mayBeCut = ({limit = Infinity, layout}: Plan): boolean => limit < layout.rows

/** Whether to rank from the start. A query that has only a grant's cap does not pay for that unless it reaches it. */
export const isRanked = (plan: Plan): boolean => plan.isRanked === true && mayBeCut(plan)

export const rankingBits = (plan: LaidOut): number => weightedBits(plan) + indexBits(comparedCount(plan))

/**
 * Of the first columns, which have weights. No pattern of the weights' bits makes a sum overflow. All products are of one
 * width, so they are aligned at the top: a column may come without a lowest bit that is the same in every row.
 */
export async function weightedSums(
  gates: Gates,
  {count, columns}: Points,
  weights: readonly SharedNumber[],
): Promise<Shares[]> {
  const widths = weights.map(({length}, j) => length + columns[j]!.length)
  const widest = Math.max(...widths)
  const [bits, one] = [widest + indexBits(weights.length), BigInt(gates.one)]
  const limbs = Math.ceil(bits / 32)
  const terms = (await multiples(gates, weights, one, limbs)).map((less, j) => ({
    planes: columns[j]!,
    weight: (less + one) << BigInt(widest - widths[j]!),
  }))
  const sums = await sumOfProducts(gates, terms, count, limbs)
  return (await sum(gates, summandsOf(gates, sums, bits), wordsFor(count))).slice(0, bits)
}

/** The `limit` rows of `keep` that have the least keys, or all of them if there are no more. */
export async function keepBest(gates: Gates, key: readonly Shares[], keep: Shares, limit: number): Promise<Shares> {
  const [lanes, bits] = [32 * keep.length, key.length + 1]
  const keys = await sumOfProducts(gates, [{planes: key, weight: BigInt(gates.one)}], lanes, limbsFor(bits))
  return leastKeys(gates, keys, bits, keep, limit)
}
