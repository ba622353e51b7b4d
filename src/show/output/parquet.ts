/** An answer as a Parquet file, whose columns have types. No digit is lost to a float. */

import type {SchemaElement} from 'hyparquet-writer'
import type {Answer} from '../../search/query/answer.js'
import {readTable} from '../../table/read.js'
import type {Column, OrderedColumn, Schema} from '../../table/schema.js'
import {SECONDS_A_DAY} from '../../table/values/date.js'
import {equal, floorDivide, powerOfTen, toFloat, type Decimal} from '../../table/values/decimal.js'
import {MissingMarkers, zoneOf} from '../../table/values/notation.js'
import {parseNumber} from '../../table/values/number.js'
import {tabulate, type ExtraColumns} from './answer.js'

type Type = Omit<SchemaElement, 'name'>
type Storage = [type: Type, store: (value: Decimal) => unknown]

const TEXT: Type = {type: 'BYTE_ARRAY', converted_type: 'UTF8'}
const DECIMAL_DIGITS = 38

export async function parquetOf(
  answer: Pick<Answer, 'columns' | 'rows'>,
  schema: Schema,
  extra?: ExtraColumns,
): Promise<Uint8Array> {
  const {parquetWriteBuffer} = await import('hyparquet-writer')
  const [names = [], ...rows] = tabulate(answer.columns, answer.rows, extra)
  const missing = MissingMarkers.of(schema)
  const columns = []
  for (const [at, name] of names.entries()) {
    const cells = rows.map(row => row[at]!)
    const column = schema.columns.find(column => column.name === name) ?? (await plainColumn(cells, schema))
    const values = column && 'scale' in column ? cells.map(cell => missing.read(column, cell) ?? null) : []
    const [type, store] = (column &&
      'scale' in column &&
      storageOf(
        column,
        values.flatMap(value => value ?? []),
      )) || [TEXT]
    const data = store
      ? values.map(value => value && store(value))
      : cells.map(cell => (missing.has(cell.trim()) ? null : cell))
    columns.push({element: {name, repetition_type: 'OPTIONAL' as const, ...type}, source: {name, data}})
  }
  const root = {name: 'root', num_children: columns.length}
  const [elements, columnData] = [columns.map(({element}) => element), columns.map(({source}) => source)]
  return new Uint8Array(parquetWriteBuffer({schema: [root, ...elements], columnData}))
}

/** A column that could not be queried has no type in the schema. It gets one only if that loses nothing of its cells. */
async function plainColumn(cells: readonly string[], {missing, keep}: Schema): Promise<Column | undefined> {
  const rows = cells.map(cell => ({cell}))
  const [column] = (await readTable({rows}, {missing, keep, only: ['cell']}, {onUntyped: () => undefined})).columns
  if (column?.type !== 'number') return column?.type === 'time' ? undefined : column
  const written = cells.map(cell => cell.trim()).filter(text => !new MissingMarkers(missing, keep).hasAmongValues(text))
  const isPlain = written.every(text => /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[-+]?\d+)?$/.test(text))
  // The zero of `345.10` beside `345.1` may be part of a code.
  const places = new Set(written.map(text => text.split('.')[1]?.length))
  return isPlain && (places.size === 1 || !written.some(text => /\.\d+0$/.test(text))) ? column : undefined
}

/** None, for a column that is best kept as text. Times are counted in seconds. */
function storageOf(column: OrderedColumn, values: readonly Decimal[]): Storage | undefined {
  const ticks = (places: number) => (value: Decimal) =>
    floorDivide(value.digits * powerOfTen(places), powerOfTen(value.scale))
  if (column.type === 'category') return column.boolean ? [{type: 'BOOLEAN'}, ({digits}) => digits === 1n] : undefined
  if (column.type === 'date' && column.counts === 'days') {
    return [{type: 'INT32', converted_type: 'DATE'}, ({digits}) => Number(digits / SECONDS_A_DAY)]
  }
  if (column.type === 'date') {
    const [unit, places] = column.scale > 6 ? (['NANOS', 9] as const) : (['MICROS', 6] as const)
    const isAdjustedToUTC = zoneOf(column) !== undefined
    const fits = (value: Decimal) =>
      value.scale <= places && BigInt.asIntN(64, ticks(places)(value)) === ticks(places)(value)
    return values.every(fits)
      ? [{type: 'INT64', logical_type: {type: 'TIMESTAMP', unit, isAdjustedToUTC}}, ticks(places)]
      : undefined
  }
  const {scale, width} = column
  const isFloating = column.type === 'number' && column.mantissa !== undefined
  if (scale === 0 && !isFloating && (width < 64 || values.every(({digits}) => BigInt.asIntN(64, digits) === digits))) {
    return [{type: 'INT64'}, ({digits}) => digits]
  }
  const survives = (value: Decimal) => equal(value, parseNumber(String(toFloat(value)), '.') ?? {digits: 0n, scale: 0})
  if (values.every(survives)) return [{type: 'DOUBLE'}, toFloat]
  const limit = powerOfTen(DECIMAL_DIGITS)
  if (
    isFloating ||
    scale > DECIMAL_DIGITS ||
    values.map(ticks(scale)).some(digits => digits >= limit || digits <= -limit)
  )
    return
  const decimal = {converted_type: 'DECIMAL', precision: DECIMAL_DIGITS, scale} as const
  return [{type: 'FIXED_LEN_BYTE_ARRAY', type_length: 16, ...decimal}, ticks(scale)]
}
