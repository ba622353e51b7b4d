/** Algorithm 1's mapping on bit planes. All that follows sees only its result: a plain skyline, where less is better. */
import {distances, zeroPlanes} from '../../circuits/arithmetic.js'
import type {Shares} from '../../circuits/bits.js'
import {Held} from '../../circuits/factors.js'
import {QUERY_EXTRA_BITS} from '../../query/plan.js'
import {admit} from '../admission.js'
import type {TaskInputs} from '../engine.js'

export interface MappedRows {
  /** The paper's t, column by column, each lowest plane first. */
  readonly t: readonly (readonly Shares[])[]
  /** The rows that take part. No lane past the last row is set. */
  readonly live: Shares
}

/** t = |4p - Q|. */
export async function mapRows({gates, plan, rows, query}: TaskInputs): Promise<MappedRows> {
  const live = await admit(gates, plan, rows, query)
  const pairs = plan.targets.map((column, j) => ({
    a: [
      ...zeroPlanes(QUERY_EXTRA_BITS, live.length),
      ...rows.columns.get(column)!.planes.map(plane => new Held(plane, 2)),
    ],
    b: query.point[j]!,
  }))
  return {t: await distances(gates, pairs, live.length), live}
}
