/** The loop on shares, with the algorithms that it may change to. They find the very rows that it would. */
import {regrouped, resized, type Shares} from '../../../mpc/circuits/bits.js'
import type {Gates} from '../../../mpc/circuits/gates.js'
import {lanesFor, SwitchNetwork} from '../../../mpc/circuits/network.js'
import {engineOn} from '../../shards/engine.js'
import type {MappedTable, SortedRows} from '../engine.js'
import {plainSums, type Problem} from './problem.js'
import {scheduleOf} from './schedule.js'

/** @param takesShortcuts not where flags are open, and the loop drops rows, nor in the few rounds of a pass */
export function loopOn(gates: Gates, problem: Problem, takesShortcuts: boolean): MappedTable {
  const {shape, points, live, ranking} = problem
  const isRanked = shape.rankingBits !== undefined
  let summing: Promise<Shares[]> | undefined
  const sums = () => (summing ??= isRanked ? ranking.sumsOf(points) : plainSums(gates, shape, points))
  const {sortAfter, withoutRounds} = takesShortcuts ? scheduleOf(shape) : {}
  const sort = async (live: Shares, carried: readonly Shares[]) =>
    sorted(gates, {...problem, live}, await sums(), carried)
  // Padding beyond the limit leaves one size for the answer, so nothing more is opened.
  const rankedShape = {...shape, pad: shape.limit! + 1, rankingBits: ranking.bits}
  return {
    rows: points.count,
    live,
    perturb: async () => engineOn(gates, shape, {t: points.columns, sums: await sums(), isSorted: false}),
    shortcuts: {
      sort: sortAfter === undefined ? undefined : {afterRounds: sortAfter, sort},
      withoutRounds: withoutRounds && {...withoutRounds, problem},
    },
    ranked:
      isRanked || shape.distances === 1
        ? undefined
        : () => Promise.resolve(loopOn(gates, {...problem, shape: rankedShape}, takesShortcuts)),
  }
}

/** Rows that are not live go last, so the lanes that fill the network up can be dropped again. */
async function sorted(
  gates: Gates,
  {shape, points, live}: Problem,
  sums: readonly Shares[],
  carried: readonly Shares[],
): Promise<SortedRows> {
  const lanes = lanesFor(points.count)
  const numbers = [sums, [gates.not(resized(live, lanes / 32))], carried, ...points.columns]
  const network = new SwitchNetwork(gates, numbers.flat(), lanes)
  await network.sort({first: 0, width: sums.length + 1}, false)
  const [key, isOut, moved, ...t] = regrouped(
    network.planes.map(plane => resized(plane, live.length)),
    numbers,
  )
  return {
    engine: engineOn(gates, shape, {t, sums: key!, isSorted: true}),
    live: gates.not(isOut![0]!),
    carried: moved!,
    restore: async vector => resized(await network.back(vector), live.length),
  }
}
