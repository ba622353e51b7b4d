/** SDOM (Algorithm 2): a dominates b if it is no greater in any column, and its sum is less. Nobody learns anything. */
import {lanesFrom, type Shares} from '../../circuits/bits.js'
import {atMost} from './comparison.js'
import type {Ciphertext, Encrypted, PaillierParty} from './party.js'

/** The sum of each row of a table that is given column by column. */
export function rowSums(party: PaillierParty, columns: readonly Encrypted[]): Promise<Encrypted> {
  return party.combine(columns[0]!.length, i => ({terms: columns.map(column => [1n, column[i]!])}))
}

/** One ciphertext, once for each of `rows`. */
export const beside = (value: Ciphertext, rows: Encrypted): Encrypted => rows.map(() => value)

/**
 * Shares of whether the row `a` dominates each row of `columns`, whose sums are below 2^bits.
 * All m + 1 comparisons go in one batch, and their outcomes are ANDed in a circuit, where that is nearly free.
 */
export async function sdom(
  party: PaillierParty,
  a: Encrypted,
  columns: readonly Encrypted[],
  bits: number,
): Promise<Shares> {
  const sums = await rowSums(party, columns)
  const [sumOfA] = await rowSums(
    party,
    a.map(value => [value]),
  )
  const outcomes = await atMost(
    party,
    [...sums, ...a.flatMap(value => beside(value, sums))],
    [...beside(sumOfA!, sums), ...columns.flat()],
    bits,
  )
  const [sumNoGreater, ...noBetter] = [sums, ...columns].map((_, j) =>
    lanesFrom(outcomes, j * sums.length, sums.length),
  )
  return party.gates.all([party.gates.not(sumNoGreater!), ...noBetter])
}
