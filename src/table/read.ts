/** Reads a table from plain CSV, and types its columns. */

import {readFile} from 'node:fs/promises'
import {buffer} from 'node:stream/consumers'
import {parse} from 'csv-parse/sync'
import {widthFor} from './fixed-point.js'
import {findName} from './names.js'
import type {Column} from './schema.js'
import type {Table} from './table.js'
import {powerOfTen} from './values/decimal.js'
import {Missing} from './values/notation.js'

export type {Table}

export interface TableOptions {
  columns?: string[] | undefined
  omit?: string[] | undefined
  text?: string[] | undefined
  missing?: string[] | undefined
  header?: boolean | undefined
  delimiter?: string | undefined
  decimal?: string | undefined
  dateOrder?: 'dmy' | 'mdy' | undefined
  sheet?: string | undefined
}

export type TableSource =
  {path: string} | {bytes: Uint8Array; name?: string} | {rows: readonly Record<string, unknown>[]}

export async function readTable(source: TableSource, options: TableOptions = {}): Promise<Table> {
  const [header = [], ...records] = await recordsOf(source)
  const omitted = (options.omit ?? []).map(name => findName(header, name))
  const names = header.filter((_, at) => !omitted.includes(at))
  const cells = names.map(name => records.map(record => record[header.indexOf(name)]!))
  const missing = new Missing(options.missing)
  const wanted = options.columns?.map(name => findName(names, name))
  const columns = names.flatMap((name, at) => (wanted?.includes(at) === false ? [] : typed(name, cells[at]!, missing)))
  return {notices: [], rows: records.length, names, cells, columns, missing, place: row => `line ${row + 2}`}
}

async function recordsOf(source: TableSource): Promise<string[][]> {
  if ('rows' in source)
    return [Object.keys(source.rows[0] ?? {}), ...source.rows.map(row => Object.values(row).map(String))]
  const bytes =
    'bytes' in source ? source.bytes : await (source.path === '-' ? buffer(process.stdin) : readFile(source.path))
  return parse(Buffer.from(bytes), {bom: true, skip_empty_lines: true})
}

function typed(name: string, cells: string[], missing: Missing): Column {
  const notation = {type: 'number', decimal: '.'} as const
  const values = cells.map(cell => missing.read(notation, cell)).filter(value => value !== null)
  if (values.length === 0) return {name, type: 'empty', width: 4}
  if (!values.every(value => value !== undefined)) return {name, type: 'text', width: 64}
  const scale = values.reduce((most, value) => Math.max(most, value.scale), 0)
  const scaled = values.map(value => value.digits * powerOfTen(scale - value.scale))
  const least = scaled.reduce((a, b) => (a < b ? a : b))
  const width = widthFor(
    least,
    scaled.reduce((a, b) => (a > b ? a : b)),
  )
  return {name, ...notation, grouped: false, scale, signed: least < 0n, width}
}
