/** The loop on shares, with the two algorithms that it may change to. Both find the very rows that it would. */
import {bandAmong} from '../../../mpc/circuits/all-pairs.js'
import {regrouped, type Shares} from '../../../mpc/circuits/bits.js'
import {countLanes, firstLanes, openBound} from '../../../mpc/circuits/counting.js'
import type {Gates} from '../../../mpc/circuits/gates.js'
import {Sort} from '../../../mpc/circuits/sort.js'
import {opensPositions} from '../../query/modes.js'
import type {Plan} from '../../query/plan.js'
import type {MappedTable, Shortcuts} from '../engine.js'
import {SharesEngine, sumsOf} from './engine.js'
import type {Problem} from './problem.js'
import {scheduleOf} from './schedule.js'

export function loopOn(gates: Gates, problem: Problem, {protocol}: Pick<Plan, 'protocol'>): MappedTable {
  const engine = new SharesEngine(gates, problem)
  // Where flags are open the loop drops rows, and so has a shortcut of its own.
  if (opensPositions(protocol)) return {engine, live: problem.live}
  const {sortAfter, allPairsAfter} = scheduleOf(problem.shape)
  const shortcuts = {
    sort: sortAfter === undefined ? undefined : bySorting(gates, problem, engine, sortAfter),
    allPairs: allPairsAfter === undefined ? undefined : byAllPairs(gates, problem, allPairsAfter),
  }
  return {engine, live: problem.live, shortcuts}
}

function bySorting(
  gates: Gates,
  {shape, points}: Problem,
  engine: SharesEngine,
  afterRounds: number,
): Shortcuts['sort'] {
  let sort: Sort
  return {
    afterRounds,
    shuffle(carried) {
      engine.release()
      sort = new Sort(gates, points.count)
      return sort.shuffle(engine.sums, [...points.columns.flat(), ...carried])
    },
    async sort() {
      const {key, carried} = await sort.sort()
      const columns = regrouped(carried.splice(0, points.columns.flat().length), points.columns)
      return {engine: new SharesEngine(gates, {shape, points: {...points, columns}, live: carried[0]!}, key), carried}
    },
    restore: vector => sort.restore(vector),
  }
}

function byAllPairs(gates: Gates, problem: Problem, afterRounds: number): Shortcuts['allPairs'] {
  const {rows, band, pad, limit = Infinity} = problem.shape
  let keep: Shares
  return {
    afterRounds,
    async compare() {
      keep = await bandAmong(gates, problem.points, problem.live, band)
    },
    async count() {
      // The rounds after which the loop could have ended.
      const ends = [pad > 1 ? Math.min(pad, limit) : 0]
      while (ends.at(-1)! < Math.min(rows, limit)) ends.push(Math.min(ends.at(-1)! + pad, limit))
      const {bound: size, exceeds: more} = await openBound(gates, await countLanes(gates, keep, rows), ends)
      if (size === limit && limit < rows) keep = await withLeastSums(gates, problem, keep, limit)
      return {keep, size, more}
    },
  }
}

/** The `count` rows of `keep` that the loop would have picked first. */
async function withLeastSums(gates: Gates, problem: Problem, keep: Shares, count: number): Promise<Shares> {
  const sort = new Sort(gates, problem.points.count)
  await sort.shuffle(await sumsOf(gates, problem), [keep])
  return sort.restore(await firstLanes(gates, (await sort.sort()).carried[0]!, count))
}
