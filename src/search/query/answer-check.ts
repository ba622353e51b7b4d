/**
 * Whether returned rows fit the question: each passes the filters, and none is dominated by the others further than was
 * asked. Rows that were left out cannot be noticed.
 */
import {CheatingError} from '../../base/errors.js'
import type {Schema} from '../../table/schema.js'
import {encodeCell} from '../../table/values/fixed-point.js'
import {MissingMarkers} from '../../table/values/notation.js'
import {mostRows} from '../kinds/registry.js'
import {depthsOf, type Depth, type Point} from './dominance.js'
import type {EncodedComparison, EncodedFilter, EncodedQuery} from './encoded.js'
import {QUERY_EXTRA_BITS} from './plan.js'
import type {PreparedQuery} from './prepared.js'

export interface DecodedRow {
  readonly row: number
  /** Its place among the plan's parts. Default: the first. */
  readonly part?: number | undefined
  /** In the order of the names in that part's schema. */
  readonly cells: readonly string[]
  /** On the `paillier` engine, p in each of the query's targets. */
  readonly attributes?: readonly bigint[] | undefined
}

/** A row's stored integer in a column, unless the cell is missing. */
type Stored = (column: number) => bigint | undefined

/** Above every distance, since no column is wider than 256 bits. */
const MISSING = 1n << 300n

const unfit = (fault: string) => new CheatingError(`the check that the answer fits its question (${fault})`)

/** Throws unless they fit. Returns each row's layer among the others, and its distances as the servers measure them. */
export function checkAnswer(prepared: PreparedQuery, rows: readonly DecodedRow[]): (Point & {layer: number})[] {
  const {table, query, plan} = prepared
  if (rows.length > mostRows(plan)) throw unfit('it has too many rows')
  const readers = table.sources.map(({schema}) => readerOf(schema, table.schemaKey))
  const points = rows.map(({part = 0, cells, attributes = []}) => {
    const stored = readers[part]!(cells)
    // The paper's engine returns the queried attributes as well as the row's text.
    if (attributes.some((value, j) => value !== (stored(plan.targets[j]!) ?? 0n))) {
      throw unfit("a row's attributes differ from its text")
    }
    return pointOf(query, stored)
  })
  if (plan.top !== undefined) return points.map(point => ({...point, layer: 1}))
  const depths = depthsOf(points)
  const isTooDeep =
    plan.layers > 1 ? ({layer}: Depth) => layer > plan.layers : ({dominators}: Depth) => dominators >= plan.band
  if (depths.some(isTooDeep)) throw unfit('a row is dominated by others')
  return points.map((point, i) => ({...point, layer: depths[i]!.layer}))
}

function readerOf(schema: Schema, schemaKey: Uint8Array): (cells: readonly string[]) => Stored {
  const missing = MissingMarkers.of(schema)
  const places = schema.columns.map(({name}) => schema.names.indexOf(name))
  return cells => column => encodeCell(schema.columns[column]!, missing, schemaKey, cells[places[column]!]!)
}

function pointOf({targets, preferences = [], filters, groups = []}: EncodedQuery, stored: Stored): Point {
  const required = (column: number) => {
    const value = stored(column)
    if (value === undefined) throw unfit('a row lacks a cell')
    return value
  }
  const measured = ({column, keepsMissing}: EncodedComparison, distanceOf: (value: bigint) => bigint) =>
    keepsMissing && stored(column) === undefined ? MISSING : distanceOf(required(column))
  if (!filters.every(filter => passes(filter, required(filter.column)))) throw unfit('a row fails a filter')
  const distances = [
    ...targets.map(target =>
      measured(target, cell => {
        const [p, {value, upTo = value}] = [cell << BigInt(QUERY_EXTRA_BITS), target]
        return p < value ? value - p : p > upTo ? p - upTo : 0n
      }),
    ),
    ...preferences.map(preference => measured(preference, cell => BigInt(!passes(preference, cell)))),
  ]
  return {group: groups.map(required).join(), distances}
}

function passes({others = [], negated = false, ...first}: EncodedFilter, value: bigint): boolean {
  return [first, ...others].some(({lower, upper}) => lower <= value && value <= upper) !== negated
}
