/** Cuts the table out of a file's records: its names and its rows, without titles, footnotes and blank columns. */

import {InputError} from '../../errors.js'
import type {Grid} from './grid.js'
import {findStart} from './header.js'
import {LIMITS} from '../limits.js'
import type {TableOptions} from '../options.js'
import {isValue, type Missing} from '../values/notation.js'
import {isUnit, parseNumber} from '../values/number.js'
import {count, quote} from '../../text/wording.js'

/** A column as the file has it. */
export interface FileColumn {
  readonly name: string
  readonly cells: readonly string[]
  /** Whether the format itself says that the decimal mark is the point. */
  readonly pointed: boolean
}

export interface Layout {
  readonly rows: number
  readonly columns: readonly FileColumn[]
  readonly place: (row: number) => string
  readonly notices: string[]
}

export function layOut(grid: Grid, missing: Missing, options: TableOptions): Layout {
  if (grid.length === 0 && !grid.keys) throw new InputError('The file is empty.')
  const notices: string[] = []
  const {header, first, end} = grid.keys
    ? {header: grid.keys, first: 0, end: grid.length}
    : extent(grid, missing, options, notices)
  const rows = end - first
  if (rows > LIMITS.rows) throw new InputError(`The table has more than ${count(LIMITS.rows, 'row')}, the limit.`)
  if (grid.delimiter !== undefined) checkSizes(grid, header, first, end, notices)

  const names = nameColumns(header ?? [], Math.max(grid.width, header?.length ?? 0), notices)
  const all = names.map((name, column) => ({
    name,
    cells: Array.from({length: rows}, (_, row) => grid.cell(first + row, column)),
    pointed: grid.pointed.has(column),
  }))
  const isUsed = ({cells}: FileColumn, column: number) => Boolean(header?.[column]) || cells.some(cell => cell.trim())
  const columns = header ? all.filter(isUsed) : all.slice(0, all.findLastIndex(isUsed) + 1)
  notices.unshift(`Read ${count(rows, 'row')} and ${count(columns.length, 'column')} from ${grid.description}.`)
  return {rows, columns, place: grid.places(first), notices: [...notices, ...grid.notices]}
}

/** The header, and the records from `first` up to `end` that are rows. Whatever is skipped gets a notice. */
function extent(grid: Grid, missing: Missing, options: TableOptions, notices: string[]) {
  const place = grid.places()
  const skipped = (from: number, to: number, what: string) => {
    const span = to - from === 1 ? place(from) : `${grid.unit}s ${grid.line(from)} to ${grid.line(to - 1)}`
    if (to > from) notices.push(`Skipped ${span} as ${what}.`)
  }
  const {record, isHeader} = findStart(grid, missing, options)
  skipped(0, record, 'a title')
  if (!isHeader) {
    const unless = options.header === undefined ? ` If ${place(record)} names them, pass --header.` : ''
    notices.push(`There is no header, so the columns are named 1, 2, and so on.${unless}`)
  }

  let first = isHeader ? record + 1 : record
  if (isHeader && first + 1 < grid.length && isUnitsRow(grid, first)) skipped(first, ++first, 'units')
  let end = footnotesStart(grid, first, grid.record(record).filter(Boolean).length)
  skipped(end, grid.length, 'a footnote')
  if (end - first > 1 && TOTAL.test(grid.record(end - 1).find(Boolean)!)) {
    if (addsUp(grid, first, end - 1)) skipped(end - 1, end--, 'the totals of the rows above')
    else
      notices.push(
        `The last row, on ${place(end - 1)}, may be a summary. It is read as data; if it is none, delete it.`,
      )
  }
  return {header: isHeader ? grid.record(record) : undefined, first, end}
}

/** A record without values, which has a unit such as `kg` or `[m/s]` above a value. */
function isUnitsRow(grid: Grid, record: number): boolean {
  const [cells, below] = [grid.record(record), grid.record(record + 1)]
  const isLabel = (cell: string) => isUnit(cell) || /^\[.{1,12}\]$/.test(cell)
  return !cells.some(isValue) && cells.some((cell, column) => isLabel(cell) && isValue(below[column] ?? ''))
}

/** Footnotes are single cells of text at the end, which either lack the table's delimiters or follow a blank line. */
function footnotesStart(grid: Grid, first: number, columns: number): number {
  let start = grid.length
  for (let record = grid.length - 1; record >= first && columns > 1; record--) {
    const cells = grid.record(record).filter(Boolean)
    if (cells.length > 1 || isValue(cells[0]!)) break
    const isBare = grid.delimiter !== undefined && grid.size(record) === 1
    if (isBare || (record > 0 && grid.line(record) > grid.line(record - 1) + 1)) start = record
  }
  return start
}

const TOTAL = /^(?:(?:grand |sub)?totals?|totale|totaal|sum|summe|gesamt|average|mean|合计|合計|итого):?$/i

/** A company may be called Total, so a row counts as totals only if one of its numbers is the sum of its column. */
function addsUp(grid: Grid, first: number, last: number): boolean {
  return grid.record(last).some((_, column) =>
    (['.', ','] as const).some(mark => {
      const at = (record: number) => {
        const {digits = 0n, scale = 0} = parseNumber(grid.cell(record, column).trim(), mark) ?? {}
        return Number(digits) / 10 ** scale
      }
      const total = at(last)
      let sum = 0
      for (let record = first; record < last && total !== 0; record++) sum += at(record)
      // The total may itself have been added up in floats.
      return Math.abs(sum - total) < Math.abs(total) * 1e-9
    }),
  )
}

/** A delimiter too few or too many moves cells into the wrong columns, and nothing tells which. */
function checkSizes(grid: Grid, header: string[] | undefined, first: number, end: number, notices: string[]): void {
  const model = header ?? grid.record(first)
  const least = model.findLastIndex(Boolean) + 1
  let uneven: number | undefined
  for (let record = first; record < end; record++) {
    const size = grid.size(record)
    if (size !== grid.size(first)) uneven ??= record
    if (size >= least && (size <= model.length || !grid.record(record).slice(model.length).some(Boolean))) continue
    const cure =
      size < least
        ? 'Give it an empty cell for each that it lacks'
        : `Put quotes around a cell that holds ${quote(grid.delimiter!)}`
    throw new InputError(
      `Line ${grid.line(record)} has ${count(size, 'cell')}, but the ${header ? 'header' : 'first row'} has ` +
        `${model.length}. ${cure}, or name the right --delimiter.`,
    )
  }
  if (uneven !== undefined && grid.delimiter !== ' ') {
    notices.push(
      `Lines ${grid.line(first)} and ${grid.line(uneven)} differ in their count of cells, by empty ones at the end.`,
    )
  }
}

/** A column without a name takes its position. A repeated name gets `_2`, `_3`, ..., but never another column's name. */
function nameColumns(header: readonly string[], width: number, notices: string[]): string[] {
  const given = Array.from({length: width}, (_, column) =>
    (header[column] ?? '')
      .normalize()
      .trim()
      .replace(/\s+/g, gap => (/[\r\n]/.test(gap) ? ' ' : gap)),
  )
  const reserved = new Set(given)
  const taken = new Set<string>()
  return given.map((own, column) => {
    const base = own || String(column + 1)
    let name = base
    for (let copy = 2; taken.has(name) || (name !== own && reserved.has(name)); copy++) name = `${base}_${copy}`
    if (own && name !== own)
      notices.push(`Column ${column + 1} repeats the name ${quote(own)}, and is called ${quote(name)}.`)
    taken.add(name)
    return name
  })
}
