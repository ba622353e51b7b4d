/** Cuts the table out of a file's records: its names and its rows, without titles, footnotes, totals and blank columns. */

import {InputError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {LIMITS} from '../limits.js'
import type {TableOptions} from '../options.js'
import type {FileColumn} from '../table.js'
import {isValue, type MissingMarkers} from '../values/notation.js'
import {count, quote} from '../../base/text/wording.js'
import {alignHeader} from './alignment.js'
import {NameBudget, type Grid} from './grid.js'
import {COMMENT, findStart, type Start} from './header.js'
import {isRowCount, isRule} from './row-shape.js'
import {findSummaries} from './totals.js'
import {onOneScale} from '../formats/workbook/number.js'

const TOTALS = `the totals of other rows, which ${option('keep', 'LABEL')} reads as data`

export interface FileColumns {
  readonly rows: number
  readonly columns: readonly FileColumn[]
  readonly place: (row: number) => string
  readonly hiddenRows: number[]
  readonly notices: string[]
}

/** @param kept labels of rows that are data, whatever they add up to */
export function layOut(
  grid: Grid,
  missing: MissingMarkers,
  options: TableOptions,
  kept: ReadonlySet<string>,
): FileColumns {
  if (grid.length === 0 && !grid.keys) throw new InputError('The file is empty.')
  const notices: string[] = []
  const {header, records} = grid.keys
    ? {header: grid.keys, records: new Uint32Array(grid.length).map((_, at) => at)}
    : findRows(grid, missing, options, kept, notices)
  const rows = records.length
  if (rows > LIMITS.rows) throw new InputError(`The table has more than ${count(LIMITS.rows, 'row')}, the limit.`)

  const names = nameColumns(header ?? [], Math.max(grid.width, header?.length ?? 0), notices)
  const hiddenRows = [...Array(grid.hiddenLines.size && rows).keys()].filter(row =>
    grid.hiddenLines.has(grid.line(records[row]!)),
  )
  const {columns: taken, place} = grid.take(records)
  const all = names.map(({name, repeats}, column) => {
    const cells = taken[column] ?? new Array<string>(rows).fill('')
    return {
      name,
      repeats,
      cells: grid.percent.has(column) ? onOneScale(cells) : cells,
      pointed: grid.pointed.has(column) || grid.percent.has(column),
      positional: !header?.[column]?.trim(),
      hidden: grid.hidden.has(column),
    }
  })
  const isUsed = ({cells}: FileColumn, column: number) => Boolean(header?.[column]) || cells.some(cell => cell.trim())
  const columns = header ? all.filter(isUsed) : all.slice(0, all.findLastIndex(isUsed) + 1)
  notices.unshift(`Read ${count(rows, 'row')} and ${count(columns.length, 'column')} from ${grid.description}.`)
  return {rows, columns, place, hiddenRows, notices: [...notices, ...grid.notices]}
}

/** The header, and the records that are rows. Whatever is skipped gets a notice. */
function findRows(
  grid: Grid,
  missing: MissingMarkers,
  options: TableOptions,
  kept: ReadonlySet<string>,
  notices: string[],
) {
  const skipped = new Map<string, number[]>()
  const skip = (record: number, what: string) => {
    if (!skipped.get(what)?.push(record)) skipped.set(what, [record])
  }
  const start = findStart(grid, missing, options)
  const {record, names, further} = start
  for (let title = 0; title < record; title++) skip(title, 'a title')
  further.forEach((what, at) => skip(record + 1 + at, what))

  const first = names ? record + 1 + further.length : record
  const interruption = interruptionsOf(grid, start, missing)
  let records = new Uint32Array(grid.length - first)
  let found = 0
  for (let at = first; at < grid.length; at++) {
    const isDeclared = grid.totalLines.has(grid.line(at)) && !grid.record(at).some(cell => options.keep?.includes(cell))
    const what = isDeclared ? TOTALS : interruption(at)
    if (what) skip(at, what)
    else records[found++] = at
  }
  records = records.subarray(0, found)
  const end = footnotesStart(grid, records, (names ?? grid.record(record)).filter(Boolean).length)
  for (const footnote of records.subarray(end)) skip(footnote, 'a footnote')
  records = records.subarray(0, end)

  const body = records
  const {totals, possible, disputed} = findSummaries(
    end,
    grid.width,
    (row, column) => grid.cell(body[row]!, column),
    kept,
  )
  if (disputed) {
    throw new InputError(
      `The row ${quote(disputed.label)} on ${grid.place(body[disputed.row]!)} looks like the totals, but the other rows do not add up to it. ` +
        `Delete it, or if it is data, pass ${option('keep', disputed.label)}.`,
    )
  }
  for (const row of totals) skip(body[row]!, TOTALS)
  const isTotal = new Set(totals)
  if (totals.length > 0) records = records.filter((_, row) => !isTotal.has(row))

  for (const [what, lines] of skipped) notices.push(`Skipped ${spanOf(grid, lines)} as ${what}.`)
  if (!names) {
    const unless = options.header === undefined ? ` If ${grid.place(record)} names them, pass ${option('header')}.` : ''
    notices.push(`There is no header, so the columns are named 1, 2, and so on.${unless}`)
  }
  for (const row of possible.filter(row => !isTotal.has(row))) {
    const which = row === end - 1 ? 'The last row' : 'A row'
    notices.push(
      `${which}, on ${grid.place(body[row]!)}, may be a summary. It is read as data: delete it if it is one.`,
    )
  }
  return {header: grid.delimiter === undefined ? names : alignHeader(grid, names, records, notices), records}
}

/** Such as `line 4`, `lines 1 to 3` or `lines 7, 12, 19 and 40 more`. */
function spanOf(grid: Grid, records: readonly number[]): string {
  const [first, last] = [records[0]!, records.at(-1)!]
  if (first === last) return grid.place(first)
  if (last - first + 1 === records.length) return `${grid.unit}s ${grid.line(first)} to ${grid.line(last)}`
  const lines = records.slice(0, 8).map(record => grid.line(record))
  return `${grid.unit}s ${lines.join(', ')}${records.length > 8 ? ` and ${records.length - 8} more` : ''}`
}

/** Says what a record among the rows is, if it is none: files that were joined or resumed repeat their header. */
function interruptionsOf(grid: Grid, {record, names, further, size}: Start, missing: MissingMarkers) {
  // Where files were joined, a byte order mark may have kept the first name in its quotes.
  const firstCell = (at: number) =>
    grid
      .cell(at, 0)
      .trim()
      .replace(/^"(.*)"$/, '$1')
  const textOf = (at: number) => [firstCell(at), ...grid.record(at).slice(1)].join('\t').trimEnd()
  const top = names
    ? [...Array(Math.min(record, 8) + 1 + further.length).keys()].map(up => record + further.length - up)
    : []
  const repeatable = top.filter(at => at >= record || grid.size(at) !== size)
  const starts = new Set(repeatable.map(firstCell))
  const texts = new Set(size > 1 || isValue(grid.cell(grid.length - 1, 0).trim()) ? repeatable.map(textOf) : [])
  const initials = new Set([...starts].map(start => start.charCodeAt(0)))

  return (at: number): string | undefined => {
    // Nearly every record starts with a digit or a letter, and another than the header's.
    const initial = grid.cell(at, 0).charCodeAt(0)
    const isFull = grid.size(at) === size
    const isPlain = (initial >= 0x30 && initial <= 0x39) || ((initial | 0x20) >= 0x61 && (initial | 0x20) <= 0x7a)
    if (isFull && isPlain && !initials.has(initial) && grid.delimiter !== ' ') return undefined
    const first = firstCell(at)
    if (starts.has(first) && texts.has(textOf(at))) return 'a repeat of the header'
    if (isFull && /^[\p{L}\d]/u.test(first) && grid.cell(at, 1) !== 'rows') return undefined
    const isMarked =
      grid.size(at) === 1 ? first.startsWith('#') : COMMENT.test(first) && (!isFull || grid.delimiter === ' ')
    if (isMarked && size > 1 && grid.delimiter !== undefined) return 'a comment'
    const line = grid.record(at).join(' ').trim()
    if (isRule(line) && !missing.has(line.split(' ')[0]!)) return 'a rule'
    return isRowCount(line) ? 'a footnote' : undefined
  }
}

/** Footnotes are single cells of text at the end, which either lack the table's delimiters or follow a blank line. */
function footnotesStart(grid: Grid, records: Uint32Array, columns: number): number {
  let start = records.length
  for (let row = records.length - 1; row >= 0 && columns > 1; row--) {
    const record = records[row]!
    const cells = grid.record(record).filter(Boolean)
    if (cells.length > 1 || isValue(cells[0] ?? '')) break
    const isBare = grid.delimiter !== undefined && grid.size(record) === 1
    if (isBare || (record > 0 && grid.line(record) > grid.line(record - 1) + 1)) start = row
  }
  return start
}

/** A column without a name takes its position. A repeated name gets `_2`, `_3`, ..., but never another column's name. */
function nameColumns(header: readonly string[], width: number, notices: string[]) {
  const budget = new NameBudget()
  for (const [column, name] of header.entries()) budget.spend(name, `the name of column ${column + 1}`)
  const given = Array.from({length: width}, (_, column) =>
    (header[column] ?? '')
      .normalize()
      .trim()
      .replace(/\s+/g, gap => (/[\r\n]/.test(gap) ? ' ' : gap)),
  )
  const reserved = new Set(given)
  const taken = new Set<string>()
  const copies = new Map<string, number>()
  return given.map((own, column) => {
    const base = own || String(column + 1)
    let name = base
    while (taken.has(name) || (name !== own && reserved.has(name))) {
      copies.set(base, (copies.get(base) ?? 1) + 1)
      name = `${base}_${copies.get(base)!}`
    }
    const repeats = own && name !== own ? own : undefined
    if (repeats) notices.push(`Column ${column + 1} repeats the name ${quote(own)}, and is called ${quote(name)}.`)
    taken.add(name)
    return {name, repeats}
  })
}
