/** An xlsx workbook: one of its sheets, with each cell as the user sees it. */

import {InputError} from '../../../base/errors.js'
import {option} from '../../../base/text/option-names.js'
import {Grid} from '../../layout/grid.js'
import {LIMITS} from '../../limits.js'
import {findName, matching} from '../../names.js'
import type {TableOptions} from '../../options.js'
import {count, list, quote} from '../../../base/text/wording.js'
import {damaged} from './archive.js'
import {blockOf, columnOf, MergedCells} from './merges.js'
import {numberText} from './number.js'
import {isTrue, TextRuns, unescapeText, visit, Workbook, type Attributes, type NamedTable} from './parts.js'

/** A formula that sums up a range, such as `SUBTOTAL(109,B2:B9)`. */
const SUMMARY =
  /^(?:ROUND\()?(?:SUM|SUBTOTAL|AVERAGE|MEDIAN|MIN|MAX|COUNTA?|STDEV[.\w]*)\((?:\d+,)?([$A-Z\d]+:[$A-Z\d]+)\)(?:,\d+\))?$/

/** A sheet's named table is read in place of the sheet, if it has the columns that are to be queried. */
export function readWorkbook(zip: Buffer, {sheet: wanted, columns: asked = []}: TableOptions): Grid {
  const workbook = new Workbook(zip)
  const names = workbook.sheets.map(({name}) => name)
  const withTable = (sheet: number) => {
    const tables = workbook.tablesOn(workbook.sheets[sheet]!.path)
    const fitting = tables.filter(({columns}) => asked.every(name => matching(columns, name).length > 0))
    if (fitting.length < 2) return readSheet(workbook, sheet, fitting[0])
    const choice = `${list(fitting.map(({name}) => name))}. Name one with ${option('sheet')}`
    throw new InputError(`Sheet ${quote(names[sheet]!)} has several tables: ${choice}.`)
  }
  if (wanted !== undefined) {
    for (const [sheet, {path}] of matching(names, wanted).length > 0 ? [] : workbook.sheets.entries()) {
      const table = workbook.tablesOn(path).find(({name}) => matching([name], wanted).length > 0)
      if (table) return readSheet(workbook, sheet, table)
    }
    return withTable(findName(names, wanted, 'sheet'))
  }

  // A cover or a page of notes has one column, or no row below its first.
  const isTable = (grid: Grid) => grid.length > 1 && grid.width > 1
  let chosen: {grid: Grid; sheet: number} | undefined
  for (const [sheet, {hidden, path}] of workbook.sheets.entries()) {
    if (hidden || (chosen && isTable(chosen.grid)) || !workbook.has(path)) continue
    const grid = withTable(sheet)
    if (grid.length > 0 && (!chosen || isTable(grid))) chosen = {grid, sheet}
  }
  if (!chosen) throw new InputError('Every visible sheet of the workbook is empty.')
  const others = names.filter((_, sheet) => sheet !== chosen.sheet)
  if (others.length > 0) chosen.grid.notices.push(`${option('sheet')} reads another sheet: ${list(others)}.`)
  return chosen.grid
}

function readSheet(workbook: Workbook, sheet: number, table: NamedTable | undefined): Grid {
  const {name, path} = workbook.sheets[sheet]!
  const xml = workbook.part(path)
  const grid = new Grid('row')
  grid.description = `${table ? `table ${quote(table.name)}, at ${quote(table.ref)} on ` : ''}sheet ${quote(name)} of an xlsx workbook`
  grid.startsWithHeader = table?.hasHeader ?? false
  const {left, right, firstRow, lastRow} = table
    ? blockOf(table.ref)
    : {left: 0, right: Infinity, firstRow: 0, lastRow: Infinity}
  for (const {ref, totals} of workbook.tablesOn(path)) if (totals > 0) grid.totalLines.add(blockOf(ref).lastRow)

  const merged = new MergedCells(xml)
  const zeros = new ZeroResults()
  const runs = new TextRuns()
  let [row, column, outside] = [0, -1, 0]
  let cells: string[] = []
  let cell: Cell = {attributes: {}}
  // A mean or median of its own column, beside numbers that were typed in, fills a missing cell and is no summary.
  const [withStatistics, withTypedNumbers] = [new Set<number>(), new Set<number>()]
  visit(xml, {
    open(tag, attributes) {
      if (tag === 'row') {
        ;[row, column, cells] = [Number(attributes.r ?? row + 1), -1, []]
        if (isTrue(attributes.hidden) || Number(attributes.ht) === 0) grid.hiddenLines.add(row)
      } else if (tag === 'c') {
        column = attributes.r ? columnOf(attributes.r) : column + 1
        cell = {attributes}
      } else if (tag === 'col' && (isTrue(attributes.hidden) || Number(attributes.width) === 0)) {
        const last = Math.min(Number(attributes.max), LIMITS.columns)
        for (let at = Math.max(1, Number(attributes.min)); at <= last; at++) grid.hidden.add(at - 1)
      }
    },
    close(tag, text) {
      if (tag === 'v') cell.value = text
      else if (tag === 'f') cell.formula = text
      else if (tag === 'is') cell.inline = runs.take()
      else if (tag === 'row') grid.add(merged.fill(row, cells), row)
      else if (tag === 'c') {
        const shown = cellText(workbook, cell)
        if (row < firstRow || row > lastRow || column < left || column > right)
          return void (outside += Number(shown !== ''))
        if (shown !== '') cells[column] = shown
        const summed = cell.formula && SUMMARY.exec(cell.formula)?.[1]
        if (summed && blockOf(summed).left === column && blockOf(summed).right === column) {
          ;(/SUM|SUBTOTAL/.test(cell.formula!) ? grid.totalLines : withStatistics).add(row)
        }
        if (cell.formula !== undefined && !workbook.calculated) zeros.note(grid.length, column, cell)
        if ((cell.attributes.t ?? 'n') !== 'n') return
        if (shown !== '' && cell.formula === undefined) withTypedNumbers.add(row)
        if (shown.includes('.')) grid.pointed.add(column)
        if (shown.endsWith('%')) grid.percent.add(column)
      } else runs.close(tag, text)
    },
  })
  for (const line of withStatistics) if (!withTypedNumbers.has(line)) grid.totalLines.add(line)
  zeros.restoreFormulas(grid)
  merged.clearCopies(grid)
  if (outside > 0) grid.notices.push(`Skipped ${count(outside, 'cell')} outside the table.`)
  if (xml.length === 0) throw new InputError(`Sheet ${quote(name)} is listed, but is not in the file. Save it again.`)
  return grid
}

interface Cell {
  attributes: Attributes
  value?: string
  formula?: string
  inline?: string
}

/** Libraries that write workbooks calculate nothing, and save 0 for the result of every formula. */
class ZeroResults {
  /** By column. None, once one of its formulas has another result. */
  readonly #formulas = new Map<number, {record: number; formula: string}[] | undefined>()

  note(record: number, column: number, {value = '', formula = ''}: Cell): void {
    if (!this.#formulas.has(column)) this.#formulas.set(column, [])
    if (Number(value) === 0) this.#formulas.get(column)?.push({record, formula})
    else this.#formulas.set(column, undefined)
  }

  restoreFormulas(grid: Grid): void {
    for (const [column, formulas = []] of this.#formulas) {
      for (const {record, formula} of formulas) {
        if (record < grid.length && grid.cell(record, column) !== '') grid.replace(record, column, `=${formula}`)
      }
    }
  }
}

function cellText(workbook: Workbook, {attributes: {t: type = 'n', s: style}, value, formula, inline}: Cell): string {
  if (inline !== undefined) return inline
  // A formula that was never calculated has no value, and must not pass for an empty cell.
  if (!value) return formula === undefined || (type === 'str' && value === '') ? '' : `=${formula}`
  switch (type) {
    case 'n':
      return numberText(value, workbook.formats[Number(style ?? 0)] ?? 'number', workbook.from1904)
    case 's': {
      const text = workbook.strings[Number(value)]
      if (text === undefined) throw damaged()
      return text
    }
    case 'b':
      return isTrue(value) ? 'TRUE' : 'FALSE'
    default:
      return unescapeText(value)
  }
}
