/**
 * The cost model for `--partitions auto`: the paper's, with three corrections. The size of a result is its expected value
 * rather than the order of its growth, tasks and rounds have the fixed costs that were measured on each engine, and
 * results may be merged lazily.
 */
import {expectedBand} from '../engines/expected-size.js'
import type {MERGES} from '../query/choices.js'
import {bestCount, type CostModel} from './cost-model.js'

/** In units of the work on one row in one round. */
export interface FixedCosts {
  readonly perTask: number
  readonly perRound: number
}

/** So many rows that the best size of a partition no longer depends on them. */
const LARGE_TABLE = 2 ** 32

export function engineModel(
  {perTask, perRound}: FixedCosts,
  {columns, band, merge}: {columns: number; band: number; merge: (typeof MERGES)[number]},
): CostModel {
  // Every count has its layers of the same few sizes.
  const known = new Map<number, number>()
  const eager: CostModel = {
    resultRows: rows => known.get(rows) ?? known.set(rows, expectedBand(rows, columns, band)).get(rows)!,
    task: (rows, rounds) => perTask + rounds * (perRound + rows),
    mergeRows: 0,
  }
  return merge === 'eager' ? eager : {...eager, mergeRows: LARGE_TABLE / bestCount(eager, LARGE_TABLE)}
}
