import {atLeast} from './arithmetic.js'
import type {SharedBit, Shares} from './bits.js'
import {Held} from './factors.js'
import type {Gates} from './gates.js'

/**
 * SDOM (Algorithm 2) by itself: whether the row `a` dominates each row of `columns`. Neither server learns a result.
 * With no sums at hand, it tells "less in some column" by comparing both ways.
 */
export async function dominates(
  gates: Gates,
  a: readonly (readonly SharedBit[])[],
  columns: readonly (readonly Shares[])[],
): Promise<Shares> {
  const weakly = columns.map((planes, j) => ({a: planes.map(plane => new Held(plane, 2)), b: a[j]!}))
  const strictly = weakly.map(comparison => ({...comparison, strictly: true}))
  const noBetter = await atLeast(gates, [...weakly, ...strictly], columns[0]![0]!.length)
  const worse = noBetter.splice(columns.length)
  const nowhereWorse = await gates.all(worse.map(lanes => gates.not(lanes)))
  return gates.all([gates.not(nowhereWorse), ...noBetter])
}
