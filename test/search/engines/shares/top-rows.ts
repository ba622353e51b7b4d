/** Runs the `top` machine at both servers on a table of numbers, and joins what they end with. */
import {createActor, toPromise} from 'xstate'
import {topMachine} from '../../../../machines/protocol/top.js'
import {selectionFor, TopRows} from '../../../../src/search/engines/shares/top-rows.js'
import {queryShareBytes, readQueryShare, shapeOf, splitQuery} from '../../../../src/search/query/shares.js'
import {atBoth, joinBits, splitBits, splitNumbers} from '../../../support/servers.js'

/** A cell is a bigint or null. `shares(bytes)` makes both servers' shares, in place of an honest client's. */
export async function selectTop({widths, rows, limit, selection, shares, ...asked}) {
  const query = {filters: [], ...asked}
  const layout = {widths, rows: rows.length}
  const plan = {layout, ...shapeOf(query), limit}
  const halves = shares?.(queryShareBytes(plan)) ?? Object.values(splitQuery(layout, query))
  const live = splitBits(rows.map(() => 1))
  const columns = widths.map((width, j) => ({
    present: splitBits(rows.map(cells => cells[j] !== null)),
    planes: splitNumbers(
      rows.map(cells => cells[j] ?? 0n),
      width,
    ),
  }))
  const results = await atBoth(async (gates, i) => {
    const mine = new Map(columns.map(({present, planes}, j) => [j, {present: present[i], planes: planes[i]}]))
    const inputs = {
      gates,
      plan,
      rows: {count: rows.length, live: live[i], columns: mine},
      query: readQueryShare(plan, halves[i]),
    }
    const top = new TopRows(inputs, selectionFor(plan).method === 'all' ? undefined : selection)
    const {error} = await toPromise(createActor(topMachine, {input: {top}}).start())
    if (error) throw error
    return top.result
  })
  const keep = joinBits(
    results.map(({keep}) => keep),
    32 * results[0].keep.length,
  )
  return {kept: keep.flatMap((bit, lane) => (bit ? [lane] : [])), more: results[0].more !== results[1].more}
}
