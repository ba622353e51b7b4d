/** How many shards a task has. That follows from its public shape, and from the two servers' cores and settings. */
import {availableParallelism} from 'node:os'
import {flag, whole} from '../../base/options/declare.js'
import {opensPositions} from '../query/modes.js'
import type {Plan} from '../query/plan.js'

export const MAX_SHARDS = 64

export const SHARDS = {
  shards: flag(
    whole(1, MAX_SHARDS),
    "Split each query's rows over this many threads at each server. Default: by the table's size and the cores.",
    {value: 'S'},
  ),
}

/** With fewer rows, starting a thread and its base OTs would cost more than it saves. */
const LEAST_ROWS = 2 ** 16

/** Past this, the one thread that carries all their messages is the limit. */
const MOST_CHOSEN = 8

/** What C1 asks for. C2 may lower it: to what it would choose, or if C1's operator has set it, to what it can bear. */
export interface ShardRequest {
  readonly count: number
  readonly isSet: boolean
}

/** One core is left to the task's own thread. */
const affordable = ({layout: {rows}}: Plan, cores: number) =>
  Math.max(1, Math.min(MOST_CHOSEN, cores - 1, Math.floor(rows / LEAST_ROWS)))

/** Partitions and Paillier's arithmetic have threads of their own, and `bssp` drops rows as it goes. */
const isShardable = ({layout, protocol}: Plan, isPartitioned: boolean) =>
  layout.engine === 'shares' && !opensPositions(protocol) && !isPartitioned

export function requestShards(plan: Plan, set: number | undefined, cores = availableParallelism()): ShardRequest {
  return {count: set ?? affordable(plan, cores), isSet: set !== undefined}
}

/** C2's decision. */
export function grantShards(
  plan: Plan,
  isPartitioned: boolean,
  {count, isSet}: ShardRequest,
  cores = availableParallelism(),
): number {
  if (!isShardable(plan, isPartitioned)) return 1
  return Math.min(count, isSet ? Math.max(MOST_CHOSEN, cores) : affordable(plan, cores))
}
