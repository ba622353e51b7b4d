/** SDOM (Algorithm 2): a dominates b if it is no greater in any column, and its sum is less. Nobody learns anything. */
import {lanesFrom, type Shares} from '../../../mpc/circuits/bits.js'
import {nonNegative} from './comparison.js'
import type {Parts} from './masking.js'
import type {PaillierParty} from './party.js'

/**
 * Shares of whether the row `a` dominates each row of `columns`, whose sums are below 2^bits.
 * The difference of two masked numbers is their masked difference, so nothing more need be decrypted.
 * All m + 1 comparisons go in one batch, and their outcomes are ANDed in a circuit.
 */
export async function sdom(party: PaillierParty, a: Parts, columns: readonly Parts[], bits: number): Promise<Shares> {
  const gaps = columns.map((column, j) => column.map(({part}) => ({part: part - a[j]!.part})))
  const sumsShort = gaps[0]!.map((_, i) => ({part: gaps.reduce((sum, column) => sum - column[i]!.part, 0n)}))
  const outcomes = await nonNegative(party, [sumsShort, ...gaps].flat(), bits)
  const count = sumsShort.length
  const [sumNoGreater, ...noBetter] = [sumsShort, ...gaps].map((_, j) => lanesFrom(outcomes, j * count, count))
  return party.gates.all([party.gates.not(sumNoGreater!), ...noBetter])
}
