/** The bit widths of the Paillier loop, and whether a key has room for them. */
import {bitLength} from '../../../mpc/crypto/bigint.js'
import {greatestTerms, isRanked} from '../../kinds/skyline/ranking.js'
import {indexBits, mappedWidths, QUERY_EXTRA_BITS, slotsOf, widthOf, type Plan} from '../../query/plan.js'

/** A mask is this much longer than what it hides, so that the sum shows at most 2^-64 of it. */
export const STATISTICAL_BITS = 64

/** The paper's l: the bits in a sum of squared distances, for columns of these widths. */
export function sumBitsFor(widths: readonly number[]): number {
  return bitLength(widths.reduce((sum, width) => sum + ((1n << BigInt(width + QUERY_EXTRA_BITS)) - 1n) ** 2n, 0n))
}

/** Whether the targets are mapped as in the paper, by squaring the stored ciphertexts' distances. */
export const isSquared = (plan: Plan): boolean =>
  !plan.ranges && !plan.hidden && !plan.keepsMissing && !plan.preferences?.length && !isRanked(plan)

/** The bits in a sum of all of this query's mapped columns. */
export function sumBitsOf(plan: Plan): number {
  const squared = isSquared(plan) ? plan.targets.length : 0
  const weighted = isRanked(plan) ? greatestTerms(plan) : []
  const largest = mappedWidths(plan).map(
    (bits, j) => weighted[j] ?? ((1n << BigInt(bits)) - 1n) ** (j < squared ? 2n : 1n),
  )
  return bitLength(largest.reduce((sum, value) => sum + value))
}

/** The bits of the widest cell that returns as an attribute. Hidden columns return none. */
export const cellBitsOf = (plan: Plan): number => Math.max(0, ...plan.targets.map(column => widthOf(plan, column)))

/** Perturbed sums lie below MAX = 2^(l + log n), and flagged ones below twice that. */
export const flaggedBitsFor = (sumBits: number, rows: number): number => sumBits + indexBits(rows) + 1

/** The widest slot of all is the zero test's r d + P mask, where P has one bit more than d. */
export const zeroTestSlotBits = (bits: number): number => 2 * (bits + 1) + STATISTICAL_BITS + 1

/** A mask is drawn this long for a number of `bits` bits and a sign. */
export const maskBitsFor = (bits: number): number => bits + 1 + STATISTICAL_BITS

/** The length of a mask, or of a masked value, on its way to the client. */
export const attributeBytesFor = (bits: number): number => Math.ceil((maskBitsFor(bits) + 1) / 8)

/** The widest queried column, if the key is too short for the query. */
export function tooWideFor(plan: Plan, keyBits: number): number | undefined {
  // A loop that reaches a cap runs again, ranked.
  const sumBits = Math.max(sumBitsOf(plan), sumBitsOf({...plan, isRanked: true}))
  if (zeroTestSlotBits(flaggedBitsFor(sumBits, plan.layout.rows)) < keyBits) return undefined
  const {targets, preferences, groups} = slotsOf(plan)
  const columns = [...targets, ...preferences, ...groups].flatMap(({among}) => among)
  return columns.reduce((widest, column) => (widthOf(plan, column) > widthOf(plan, widest) ? column : widest))
}
