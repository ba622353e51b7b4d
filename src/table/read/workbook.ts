/** An xlsx workbook: one of its sheets, with each cell as the user sees it. */

import {InputError} from '../../errors.js'
import {Grid} from './grid.js'
import {findName} from '../names.js'
import {count, list, quote} from '../../text/wording.js'
import {numberText} from './workbook-number.js'
import {isTrue, TextRuns, unescapeText, visit, Workbook, type Attributes} from './workbook-parts.js'

export function readWorkbook(zip: Uint8Array, wanted: string | undefined): Grid {
  const workbook = new Workbook(zip)
  const names = workbook.sheets.map(({name}) => name)
  if (wanted !== undefined) return readSheet(workbook, findName(names, wanted, 'sheet'))

  // A cover or a page of notes has one column, or no row below its first.
  const isTable = (grid: Grid) => grid.length > 1 && grid.width > 1
  let chosen: {grid: Grid; sheet: number} | undefined
  for (const [sheet, {hidden}] of workbook.sheets.entries()) {
    if (hidden || (chosen && isTable(chosen.grid))) continue
    const grid = readSheet(workbook, sheet)
    if (grid.length > 0 && (!chosen || isTable(grid))) chosen = {grid, sheet}
  }
  if (!chosen) throw new InputError('Every visible sheet of the workbook is empty.')
  const others = names.filter((_, sheet) => sheet !== chosen.sheet)
  if (others.length > 0) chosen.grid.notices.push(`--sheet reads another sheet: ${list(others)}.`)
  return chosen.grid
}

function readSheet(workbook: Workbook, sheet: number): Grid {
  const {name, path} = workbook.sheets[sheet]!
  const xml = workbook.part(path)
  const grid = new Grid('row')
  grid.description = `sheet ${quote(name)} of an xlsx workbook`

  const fillMerged = mergedCells(xml)
  const runs = new TextRuns()
  let [row, column, hiddenRows] = [0, -1, 0]
  let cells: string[] = []
  let cell: Cell = {attributes: {}}
  visit(xml, {
    open(tag, attributes) {
      if (tag === 'row') {
        ;[row, column, cells] = [Number(attributes.r ?? row + 1), -1, []]
        if (isTrue(attributes.hidden)) hiddenRows++
      } else if (tag === 'c') {
        column = attributes.r ? columnOf(attributes.r) : column + 1
        cell = {attributes}
      }
    },
    close(tag, text) {
      if (tag === 'v') cell.value = text
      else if (tag === 'f') cell.formula = text
      else if (tag === 'is') cell.inline = runs.take()
      else if (tag === 'row') grid.add(fillMerged(row, cells), row)
      else if (tag === 'c') {
        const shown = cellText(workbook, cell)
        if (shown !== '') cells[column] = shown
        if ((cell.attributes.t ?? 'n') === 'n' && shown.includes('.')) grid.pointed.add(column)
      } else runs.close(tag, text)
    },
  })
  if (hiddenRows > 0) grid.notices.push(`The sheet hides ${count(hiddenRows, 'row')}. Hidden rows are read too.`)
  return grid
}

interface Cell {
  attributes: Attributes
  value?: string
  formula?: string
  inline?: string
}

function cellText(workbook: Workbook, {attributes: {t: type = 'n', s: style}, value, formula, inline}: Cell): string {
  if (inline !== undefined) return inline
  // A formula that was never calculated has no value, and must not pass for an empty cell.
  if (!value) return formula === undefined || (type === 'str' && value === '') ? '' : `=${formula}`
  switch (type) {
    case 'n':
      return numberText(value, workbook.formats[Number(style ?? 0)] ?? 'number', workbook.from1904)
    case 's':
      return workbook.strings[Number(value)] ?? '#REF!'
    case 'b':
      return isTrue(value) ? 'TRUE' : 'FALSE'
    default:
      return unescapeText(value)
  }
}

/** The position from 0 of the column in an address such as `AB12`. */
function columnOf(address: string): number {
  let position = 0
  for (const letter of /^[A-Z]{0,3}/.exec(address)![0]) position = position * 26 + letter.charCodeAt(0) - 64
  return Math.max(0, position - 1)
}

/** A cell that is merged down over several rows is stored in the first, and seen in all. The list follows the rows. */
function mergedCells(xml: Buffer): (row: number, cells: string[]) => string[] {
  const at = xml.indexOf('mergeCell ')
  const ranges = at < 0 ? [] : xml.toString('latin1', at).matchAll(/mergeCell ref="([A-Z]+)(\d+):\1(\d+)"/g)
  const startingAt = new Map<number, {column: number; last: number}[]>()
  for (const [, letters, first, last] of ranges) {
    if (!startingAt.has(Number(first))) startingAt.set(Number(first), [])
    startingAt.get(Number(first))!.push({column: columnOf(letters!), last: Number(last)})
  }

  const open = new Map<number, {last: number; text: string}>()
  return (row, cells) => {
    for (const [column, {last, text}] of open) {
      if (row > last) open.delete(column)
      else if (cells.length > 0) cells[column] = text
    }
    for (const {column, last} of startingAt.get(row) ?? []) open.set(column, {last, text: cells[column] ?? ''})
    return cells
  }
}
