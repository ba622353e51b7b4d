/** SDOM (Algorithm 2): a dominates b if it is no greater in any column, and its sum is less. Nobody learns anything. */
import {lanesFrom, type Shares} from '../../circuits/bits.js'
import {atMost} from './comparison.js'
import type {Ciphertext, Encrypted, Side} from './side.js'

/** The sum of each row of a table that is given column by column. */
export function rowSums(side: Side, columns: readonly Encrypted[]): Promise<Encrypted> {
  return side.combine(columns[0]!.length, i => ({terms: columns.map(column => [1n, column[i]!])}))
}

/** One ciphertext, once for each of `rows`. */
export const beside = (value: Ciphertext, rows: Encrypted): Encrypted => rows.map(() => value)

/**
 * Shares of whether the row `a` dominates each row of `columns`, whose sums are below 2^bits.
 * All m + 1 comparisons go in one batch, and their outcomes are ANDed in a circuit, where that is nearly free.
 */
export async function sdom(side: Side, a: Encrypted, columns: readonly Encrypted[], bits: number): Promise<Shares> {
  const sums = await rowSums(side, columns)
  const [sumOfA] = await rowSums(
    side,
    a.map(value => [value]),
  )
  const outcomes = await atMost(
    side,
    [...sums, ...a.flatMap(value => beside(value, sums))],
    [...beside(sumOfA!, sums), ...columns.flat()],
    bits,
  )
  const [sumNoGreater, ...noBetter] = [sums, ...columns].map((_, j) =>
    lanesFrom(outcomes, j * sums.length, sums.length),
  )
  return side.gates.all([side.gates.not(sumNoGreater!), ...noBetter])
}
