/** How many rows an answer is likely to have, from what a client knows of the columns. They are taken to be independent. */
import type {Column} from '../../table/schema.js'
import {expectedBand} from '../engines/expected-size.js'
import {mostRows} from '../kinds/registry.js'
import type {EncodedTarget} from './encoded.js'
import {QUERY_EXTRA_BITS} from './plan.js'
import type {PreparedQuery} from './prepared.js'

/** Where nothing says how many values a text column has, it is taken to have this many. */
const USUAL_GROUPS = 5

/** Most cells lie within two standard deviations of their mean. */
const DEVIATIONS = 4

export function expectedRows({table, query, plan}: PreparedQuery): number {
  const most = mostRows(plan)
  if (plan.top !== undefined || most === 0) return most
  const {columns} = table.schema
  const valuesIn = (position: number) => table.distinct?.[position] ?? likelyValues(columns[position]!)
  const distancesIn = ({column, value, upTo = value}: EncodedTarget) => {
    // The cells in a range all tie.
    const tied = 1 + Number((upTo - value) >> BigInt(QUERY_EXTRA_BITS))
    return Math.max(1, Math.min(valuesIn(column), tied > 1 ? likelyValues(columns[column]!) / tied : Infinity))
  }
  const product = (numbers: readonly number[]) => numbers.reduce((all, number) => all * number, 1)
  const groups = Math.max(1, Math.min(plan.layout.rows, product((query.groups ?? []).map(valuesIn))))
  const distances = [...query.targets.map(distancesIn), ...(query.preferences ?? []).map(() => 2)]
  const [rows, points] = [plan.layout.rows / groups, product(distances)]
  // Where rows outnumber the points that they can be at, many share the best one.
  const tied = Math.max(1, rows / points)
  const apart = expectedBand(rows / tied, distances.length, plan.band * plan.layers ** Math.min(2, distances.length))
  return Math.round(Math.min(most, groups * Math.max(apart, tied * Math.min(points, plan.layers))))
}

function likelyValues(column: Column): number {
  const listed = 'categories' in column ? column.categories : column.figures?.categories
  if (listed || column.type === 'text') return listed?.length ?? USUAL_GROUPS
  return Math.min(2 ** column.width, DEVIATIONS * (column.figures?.sd ?? 2 ** (column.spread ?? column.width)) + 1)
}
