import {atLeast} from '../circuits/arithmetic.js'
import type {Shares} from '../circuits/bits.js'
import {Held} from '../circuits/factors.js'
import type {Gates} from '../circuits/gates.js'
import type {Plan} from '../query/plan.js'
import type {SharedQuery} from '../query/shares.js'
import type {SharedRows} from '../stored/rows.js'

/**
 * The rows that take part: those that exist, have every cell that the query touches, and lie within every filter.
 * A filter is always two secret bounds, so neither server learns its operator, or who passed.
 */
export async function admit(gates: Gates, plan: Plan, rows: SharedRows, {bounds}: SharedQuery): Promise<Shares> {
  const comparisons = plan.filters.flatMap((column, i) => {
    const p = rows.columns.get(column)!.planes.map(plane => new Held(plane, 2))
    return [
      {a: p, b: bounds[i]!.lower},
      {a: p, b: bounds[i]!.upper, strictly: true},
    ]
  })
  const outcomes = await atLeast(gates, comparisons, rows.live.length)
  const within = outcomes.map((outcome, i) => (comparisons[i]!.strictly ? gates.not(outcome) : outcome))
  return gates.all([rows.live, ...Array.from(rows.columns.values(), column => column.present), ...within])
}
