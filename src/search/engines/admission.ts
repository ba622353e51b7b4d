/** Which rows take part in a query. Neither server learns who passed, or how many did. */
import {atLeast} from '../../mpc/circuits/arithmetic.js'
import {spread, xor, type Shares} from '../../mpc/circuits/bits.js'
import {Held} from '../../mpc/circuits/factors.js'
import type {Gates, Product} from '../../mpc/circuits/gates.js'
import type {SharedFilter, SharedQuery} from '../query/shares.js'
import type {SharedColumn} from '../stored/rows.js'
import {inBatches, type ChosenColumns} from './chosen-columns.js'

/** The rows that exist, have every cell that the query needs, and pass every filter. */
export async function admit(
  gates: Gates,
  existing: Shares,
  columns: ChosenColumns,
  query: SharedQuery,
): Promise<Shares> {
  const [passing, compared] = await gates.together([
    () => testCells(gates, columns.filters, query.filters),
    () => presentOrKept(gates, [...columns.targets, ...columns.preferences], query),
  ])
  const others = [...columns.filters, ...columns.groups, ...columns.means].map(({present}) => present)
  return gates.all([existing, ...new Set([...compared, ...others]), ...passing])
}

/**
 * For each filter, the cells that pass. It is always some secret intervals and a secret bit that negates them, so its
 * operator does not show. The intervals do not overlap, so a cell lies in one just if it has passed an odd number of bounds.
 */
export async function testCells(
  gates: Gates,
  columns: readonly SharedColumn[],
  filters: readonly SharedFilter[],
): Promise<Shares[]> {
  const words = columns[0]?.present.length ?? 0
  const comparisons = filters.flatMap(({intervals}, filter) => {
    const p = columns[filter]!.planes.map(plane => new Held(plane, Math.min(128, 2 * intervals.length)))
    return intervals.flatMap(({lower, upper}) => [
      {filter, a: p, b: lower},
      {filter, a: p, b: upper, strictly: true},
    ])
  })
  const passing = filters.map(({negated}) => spread(negated, words))
  for (const batch of inBatches(comparisons, words * Math.max(1, ...filters.map(({width}) => width)))) {
    const outcomes = await atLeast(gates, batch, words)
    batch.forEach(({filter}, i) => (passing[filter] = xor(passing[filter]!, outcomes[i]!)))
  }
  return passing
}

async function presentOrKept(gates: Gates, compared: readonly SharedColumn[], {keepsMissing}: SharedQuery) {
  const kept = await gates.multiply(keepsMissing.map((keeps, j): Product => [keeps, gates.not(compared[j]!.present)]))
  return compared.map(({present}, j) => (kept[j] ? xor(present, kept[j]) : present))
}
