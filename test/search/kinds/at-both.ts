/** Runs a kind's machine at both servers on a table of numbers, and joins what they end with. */
import {createActor, toPromise} from 'xstate'
import {makingFigures} from '../../../machines/kinds/figures.js'
import {topInput, topMachine} from '../../../machines/kinds/top.js'
import {xor} from '../../../src/mpc/circuits/bits.js'
import {totalLimbs, totalWords} from '../../../src/search/kinds/figures/totals.js'
import {queryShareBytes, readQueryShare, shapeOf, splitQuery} from '../../../src/search/query/shares.js'
import {atBoth, joinBits, splitBits, splitNumbers} from '../../support/servers.js'

/**
 * A cell is a bigint or null. `live` says which rows a grant's filter passes. `shares(bytes)` makes both servers' shares,
 * in place of an honest client's.
 */
async function found(machine, inputOf, {widths, rows, live = rows.map(() => true), limit, bounds, shares, ...asked}) {
  const query = {targets: [], filters: [], ...asked}
  const layout = {widths, rows: rows.length}
  const plan = {layout, ...shapeOf(query), limit, bounds}
  const halves = shares?.(queryShareBytes(plan)) ?? Object.values(splitQuery(layout, query))
  const isLive = splitBits(live)
  const columns = widths.map((width, j) => ({
    present: splitBits(rows.map(cells => cells[j] !== null)),
    planes: splitNumbers(
      rows.map(cells => cells[j] ?? 0n),
      width,
    ),
  }))
  const results = await atBoth(async (gates, i) => {
    const mine = new Map(columns.map(({present, planes}, j) => [j, {present: present[i], planes: planes[i]}]))
    const stored = {count: rows.length, live: isLive[i], columns: mine}
    const input = inputOf({gates, plan, rows: stored, query: readQueryShare(plan, halves[i])})
    const {error, found} = await toPromise(createActor(machine, {input}).start())
    if (error) throw error
    return found.value
  })
  return {plan, results}
}

export async function selectTop({method, ...question}) {
  const inputOf = inputs => {
    const input = topInput(inputs)
    return {...input, method: input.method && (method ?? input.method)}
  }
  const {results} = await found(topMachine, inputOf, question)
  const keep = joinBits(
    results.map(({keep}) => keep),
    32 * results[0].keep.length,
  )
  return {kept: keep.flatMap((bit, lane) => (bit ? [lane] : [])), more: results[0].more !== results[1].more}
}

/** The count and the sums as the client gets them, and the words that they came in. */
export async function totalsOf({bounds = [], ...question}) {
  const asked = {
    ...question,
    means: bounds.map(([column]) => column),
    bounds: bounds.map(([column, lower, upper]) => ({column, lower: String(lower), upper: String(upper)})),
  }
  const {plan, results} = await found(makingFigures.machine, makingFigures.input, asked)
  const [values, words] = [xor(results[0].values, results[1].values), totalWords(plan)]
  const raw = Array.from({length: 1 + bounds.length}, (_, at) =>
    values.subarray(at * words, (at + 1) * words).reduceRight((high, word) => (high << 32n) | BigInt(word >>> 0), 0n),
  )
  const bits = 32 * totalLimbs(plan)
  return {totals: raw.map(total => BigInt.asIntN(bits, total)), beyond: raw.map(total => total >> BigInt(bits))}
}
