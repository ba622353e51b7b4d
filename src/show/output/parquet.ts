/** An answer as a Parquet file, whose columns have types. No digit is lost to a float. */

import type {SchemaElement} from 'hyparquet-writer'
import type {Answer, AnswerRow} from '../../search/query/answer.js'
import {readTable} from '../../table/read.js'
import type {Column, Schema} from '../../table/schema.js'
import {SECONDS_A_DAY} from '../../table/values/date.js'
import {decimal, equal, powerOfTen, toFloat, type Decimal} from '../../table/values/decimal.js'
import {MissingMarkers, zoneOf} from '../../table/values/notation.js'
import {parseNumber} from '../../table/values/number.js'
import {tabulate, type ExtraColumns} from './answer.js'

type Type = Omit<SchemaElement, 'name'>
type Storage = [type: Type, store?: (value: Decimal) => unknown]

const TEXT: Type = {type: 'BYTE_ARRAY', converted_type: 'UTF8'}
const INTEGER: Type = {type: 'INT64'}
const DATE: Type = {type: 'INT32', converted_type: 'DATE'}
const DECIMAL_DIGITS = 38
const DECIMAL: Type = {
  type: 'FIXED_LEN_BYTE_ARRAY',
  type_length: 16,
  converted_type: 'DECIMAL',
  precision: DECIMAL_DIGITS,
}

/** @param schemaOf in a joint table, the schema of a row's own part, whose notation its cells are in */
export async function parquetOf(
  answer: Pick<Answer, 'columns' | 'rows'>,
  schema: Schema,
  extra?: ExtraColumns,
  schemaOf: (row: AnswerRow) => Schema = () => schema,
): Promise<Uint8Array> {
  const {parquetWriteBuffer} = await import('hyparquet-writer')
  const [names = [], ...rows] = tabulate(answer.columns, answer.rows, extra)
  const schemas = answer.rows.map(schemaOf)
  const markers = new Map([...new Set(schemas)].map(own => [own, MissingMarkers.of(own)]))
  const columns = []
  for (const [at, name] of names.entries()) {
    const columnIn = (own: Schema) => own.columns.find(column => column.name === name)
    const cells = rows.map(row => row[at]!)
    const texts = cells.map((cell, row) => (markers.get(schemas[row]!)!.has(cell.trim()) ? null : cell))
    const column = columnIn(schema) ?? (await plainColumn(texts, schema))
    const values = cells.map((cell, row) => {
      const own = columnIn(schemas[row]!) ?? column
      return (own && 'scale' in own && markers.get(schemas[row]!)!.read(own, cell)) || null
    })
    // With no row there is no cell to tell by, and the only column that is added is the row's number.
    const isNumbering = rows.length === 0 && !answer.columns.includes(name)
    const [type, store] = isNumbering
      ? [INTEGER]
      : storageOf(
          column,
          values.filter(value => value !== null),
        )
    const data = store ? values.map(value => value && store(value)) : texts
    columns.push({element: {name, repetition_type: 'OPTIONAL' as const, ...type}, source: {name, data}})
  }
  const root = {name: 'root', num_children: columns.length}
  const [elements, columnData] = [columns.map(({element}) => element), columns.map(({source}) => source)]
  return new Uint8Array(parquetWriteBuffer({schema: [root, ...elements], columnData}))
}

/** A column that could not be queried has no type in the schema. It gets one only if that loses nothing of its cells. */
async function plainColumn(texts: readonly (string | null)[], {keep}: Schema): Promise<Column | undefined> {
  const rows = texts.map(cell => ({cell}))
  const {columns, missing} = await readTable({rows}, {keep, only: ['cell']}, {onUntyped: () => undefined})
  const [column] = columns
  if (column?.type !== 'number') return column?.type === 'time' ? undefined : column
  const written = texts.map(text => text?.trim() ?? '').filter(text => !missing.hasAmongValues(text))
  const isPlain = written.every(text => /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[-+]?\d+)?$/.test(text))
  // The zero of `345.10` beside `345.1` may be part of a code.
  const places = new Set(written.map(text => text.split('.')[1]?.length))
  return isPlain && (places.size === 1 || !written.some(text => /\.\d+0$/.test(text))) ? column : undefined
}

const ticks = (places: number) => (value: Decimal) => value.digits * powerOfTen(places - value.scale)
const fitsIn64Bits = (integer: bigint) => BigInt.asIntN(64, integer) === integer
const survivesAsFloat = (value: Decimal) => equal(value, parseNumber(String(toFloat(value)), '.') ?? decimal(0n))

/** Times are counted in seconds. What no type holds exactly stays text. */
function storageOf(column: Column | undefined, values: readonly Decimal[]): Storage {
  if (!column || !('scale' in column)) return [TEXT]
  if (column.type === 'category') return column.boolean ? [{type: 'BOOLEAN'}, ({digits}) => digits === 1n] : [TEXT]
  const scale = values.reduce((most, value) => Math.max(most, value.scale), column.scale)
  if (column.type === 'date') {
    if (column.counts === 'days') return [DATE, ({digits}) => Number(digits / SECONDS_A_DAY)]
    const [unit, places] = scale > 6 ? (['NANOS', 9] as const) : (['MICROS', 6] as const)
    const stamp = {type: 'TIMESTAMP', unit, isAdjustedToUTC: zoneOf(column) !== undefined} as const
    const fits = scale <= places && values.map(ticks(places)).every(fitsIn64Bits)
    return fits ? [{...INTEGER, logical_type: stamp}, ticks(places)] : [TEXT]
  }
  if (scale === 0 && values.map(ticks(0)).every(fitsIn64Bits)) return [INTEGER, ticks(0)]
  if (values.every(survivesAsFloat)) return [{type: 'DOUBLE'}, toFloat]
  const fits =
    scale <= DECIMAL_DIGITS && values.map(ticks(scale)).every(digits => digits ** 2n < powerOfTen(2 * DECIMAL_DIGITS))
  return fits ? [{...DECIMAL, scale}, ticks(scale)] : [TEXT]
}
