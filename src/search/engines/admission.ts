/** Which rows take part in a query. Neither server learns who passed, or how many did. */
import {atLeast} from '../../mpc/circuits/arithmetic.js'
import {spread, xor, type Shares} from '../../mpc/circuits/bits.js'
import {Held} from '../../mpc/circuits/factors.js'
import type {Gates} from '../../mpc/circuits/gates.js'
import type {SharedQuery} from '../query/shares.js'
import {inBatches, type ChosenColumns} from './chosen-columns.js'

/**
 * The rows that exist, have every cell that the query touches, and pass every filter.
 * A filter is always some secret intervals and a secret bit that negates them, so its operator does not show. The
 * intervals do not overlap, so a cell lies in one of them just if it has passed an odd number of their bounds.
 */
export async function admit(
  gates: Gates,
  existing: Shares,
  columns: ChosenColumns,
  query: SharedQuery,
): Promise<Shares> {
  const words = existing.length
  const comparisons = query.filters.flatMap(({intervals}, filter) => {
    const p = columns.filters[filter]!.planes.map(plane => new Held(plane, Math.min(128, 2 * intervals.length)))
    return intervals.flatMap(({lower, upper}) => [
      {filter, a: p, b: lower},
      {filter, a: p, b: upper, strictly: true},
    ])
  })
  const passing = query.filters.map(({negated}) => spread(negated, words))
  for (const batch of inBatches(comparisons, words * Math.max(...query.filters.map(({width}) => width)))) {
    const outcomes = await atLeast(gates, batch, words)
    batch.forEach(({filter}, i) => (passing[filter] = xor(passing[filter]!, outcomes[i]!)))
  }
  const present = new Set([...columns.targets, ...columns.filters, ...columns.groups].map(({present}) => present))
  return gates.all([existing, ...present, ...passing])
}
