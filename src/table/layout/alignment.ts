/** Puts each name above its column. A delimiter too few or too many moves cells into the wrong ones, and nothing tells which. */

import {InputError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {count, quote} from '../../base/text/wording.js'
import type {Grid} from './grid.js'
import {extent} from './row-shape.js'

/** The header as it fits these records of a delimited file. Records that do not fit it are refused. */
export function alignHeader(grid: Grid, given: string[] | undefined, records: Uint32Array, notices: string[]) {
  const [first] = records
  if (first === undefined) return given
  const uneven = records.find(record => grid.size(record) !== grid.size(first))
  let header = given
  if (given && uneven === undefined) {
    const surplus = grid.size(first) - given.length
    if (surplus === 1 && hasRowNames(grid, given, records)) {
      header = ['', ...given]
      notices.push('The header is one name short, so the first column is taken to name the rows, as R writes it.')
    } else if (surplus === -1 && given[0] === '' && given.at(-1) !== '' && grid.cell(first, 0).trim() !== '') {
      header = given.slice(1)
      notices.push('The header starts with a spare delimiter, which is skipped.')
    }
  }
  checkSizes(grid, header, records)
  if (uneven !== undefined && grid.delimiter !== ' ') {
    notices.push(
      `Lines ${grid.line(first)} and ${grid.line(uneven)} differ in their count of cells, by empty ones at the end.`,
    )
  }
  return header
}

/** R's row names are unique. With commas, every row might instead have a cell such as `1,200` or `Smith, J`. */
function hasRowNames(grid: Grid, header: readonly string[], records: Uint32Array): boolean {
  const cellsIn = (column: number) => Array.from(records, record => grid.cell(record, column))
  if (!cellsIn(header.length).some(cell => cell.trim()) || new Set(cellsIn(0)).size < records.length) return false
  if (grid.delimiter !== ',' || grid.startsQuoted) return true
  const hasPoints = records.some(record => grid.record(record).some(cell => /\d\.\d/.test(cell)))
  const split = hasPoints ? /^\d,\d{3}(?!\d)|^.?, / : /^\d,\d|^.?, /
  const mayBeSplit = (record: number) =>
    header.some((_, column) => split.test(`${grid.cell(record, column).slice(-1)},${grid.cell(record, column + 1)}`))
  return !records.every(mayBeSplit)
}

function checkSizes(grid: Grid, header: readonly string[] | undefined, records: Uint32Array): void {
  const model = header ?? grid.record(records[0]!)
  const least = extent(model)
  for (const record of records) {
    const size = grid.size(record)
    if (size >= least && (size <= model.length || extent(grid.record(record)) <= model.length)) continue
    const cure =
      size < least
        ? 'Give it an empty cell for each that it lacks'
        : `Put quotes around a cell that holds ${quote(grid.delimiter!)}`
    throw new InputError(
      `Line ${grid.line(record)} has ${count(size, 'cell')}, but the ${header ? 'header' : 'first row'} has ` +
        `${model.length}. ${cure}, or name the right ${option('delimiter')}.`,
    )
  }
}
