/**
 * The skyband of two columns in one sweep (Kung, Luccio and Preparata), on rows that are sorted by group and by x.
 *
 * Give each row the key (y, x). A row's dominators are those that come no later than the last row of its x, and have a
 * lesser key. So it is in the band of K just if the K-th least key up to there is not less than its own.
 */
import type {LinkClass} from '../crypto/peer.js'
import {comparisonWork} from './arithmetic.js'
import {spread, type Shares} from './bits.js'
import {timeOf} from './cost.js'
import type {Gates} from './gates.js'
import {earlier} from './lanes.js'
import {chosen, isAtLeast, lastOfRun, repeats, runningMinimum, runningMinimumTime, runsTime} from './scan.js'

/** Numbers of any width, on a power of two of lanes. Rows of one group and one x may come in any order. */
export interface SweptRows {
  readonly group: readonly Shares[]
  readonly x: readonly Shares[]
  readonly y: readonly Shares[]
  readonly live: Shares
}

/** In milliseconds. @param bits of the group and x together, and of y */
export function sweepTime(link: LinkClass, lanes: number, [sorted, y]: [number, number], band: number): number {
  const width = sorted + y + 1
  const eachRank = runningMinimumTime(link, width, lanes) + timeOf(link, comparisonWork(link, width, lanes, false))
  return band * eachRank + runsTime(link, sorted, width, lanes)
}

/** The live rows that fewer than `band` live rows of their group dominate. */
export async function sweep(gates: Gates, {group, x, y, live}: SweptRows, band: number): Promise<Shares> {
  // A row that is not live has a greater key than any that is, and so has every row of an earlier group.
  const key = [...x, ...y, gates.not(live), ...group.map(plane => gates.not(plane))]
  const greatest = spread(gates.one, live.length)
  const kthLeast = async () => {
    let least = await runningMinimum(gates, key)
    for (let rank = 1; rank < band; rank++) {
      // The next rank's key is the least of those that a row either brings, or pushes out of the ranks before.
      const before = least.map(plane => earlier(plane, 1, 32 * live.length, greatest))
      least = await runningMinimum(gates, await chosen(gates, await isAtLeast(gates, before, key), before, key))
    }
    return least
  }
  const [repeat, least] = await gates.together([() => repeats(gates, [...x, ...group]), kthLeast])
  return gates.and(live, await isAtLeast(gates, await lastOfRun(gates, repeat, least), key))
}
