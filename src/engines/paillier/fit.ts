/** The bit widths of the Paillier loop, and whether a key has room for them. */
import {bitLength} from '../../crypto/bigint.js'
import {indexBits, QUERY_EXTRA_BITS, widthOf, type Plan} from '../../query/plan.js'

/** A mask is this much longer than what it hides, so that the sum shows at most 2^-64 of it. */
export const STATISTICAL_BITS = 64

/** The paper's l: the bits in a sum of squared distances, for columns of these widths. */
export function sumBitsFor(widths: readonly number[]): number {
  return bitLength(widths.reduce((sum, width) => sum + ((1n << BigInt(width + QUERY_EXTRA_BITS)) - 1n) ** 2n, 0n))
}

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
  const widths = plan.targets.map(column => widthOf(plan, column))
  if (zeroTestSlotBits(flaggedBitsFor(sumBitsFor(widths), plan.layout.rows)) < keyBits) return undefined
  return plan.targets[widths.indexOf(Math.max(...widths))]
}
