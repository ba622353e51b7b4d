/** The markers of `missing` and `keep` hold for a whole table, so a change of them reaches every column and row. */
import {InputError} from '../../../base/errors.js'
import type {Column, Schema} from '../../../table/schema.js'
import {cellsOf, type Table} from '../../../table/table.js'
import {MissingMarkers} from '../../../table/values/notation.js'
import {option} from '../../../base/text/option-names.js'
import {quote} from '../../../base/text/wording.js'

export type Markers = Pick<Schema, 'missing' | 'keep'>

/** A column that cannot be queried counts as text. */
function isMissing(column: Column | undefined, missing: MissingMarkers, cell: string): boolean {
  return column && 'scale' in column ? missing.read(column, cell) === null : missing.has(cell.trim())
}

function areSame(a: Markers, b: Markers): boolean {
  const text = ({missing, keep = []}: Markers) => JSON.stringify([missing.toSorted(), keep.toSorted()])
  return text(a) === text(b)
}

/** Throws if a stored cell would gain or lose its value. `stays` leaves out the rows that are being replaced. */
export function refuseIfCellsChange(stored: Table, was: Markers, next: Markers, stays: (row: number) => boolean): void {
  if (areSame(was, next)) return
  const [before, after] = [MissingMarkers.of(was), MissingMarkers.of(next)]
  for (const column of stored.columns) {
    const cells = cellsOf(stored, column)
    const changes = (cell: string) => isMissing(column, before, cell) !== isMissing(column, after, cell)
    const row = cells.findIndex((cell, row) => stays(row) && changes(cell))
    if (row < 0) continue
    const effect = isMissing(column, after, cells[row]!)
      ? `${option('missing')} would make missing`
      : `${option('keep')} would make a value`
    throw new InputError(
      `Column ${quote(column.name)} has ${quote(cells[row]!.trim())} on ${stored.place(row)}, which ${effect}. ` +
        'A marker holds for the whole table: respell the new cells, or replace the table by a new upload.',
    )
  }
}

/** Throws if a filtered column has a value that was a marker when the filter was set, and so would not have passed. */
export function refuseIfMarkerIsValue(table: Table, column: Column, was: Markers, now: Markers): void {
  if (areSame(was, now)) return
  const before = MissingMarkers.of(was)
  const cells = cellsOf(table, column)
  const row = cells.findIndex(cell => isMissing(column, before, cell) && !isMissing(column, table.missing, cell))
  if (row < 0) return
  throw new InputError(
    `Column ${quote(column.name)}, which it filters, has ${quote(cells[row]!.trim())} on ${table.place(row)}. That ` +
      'marked a missing cell when the grant was given, and would now be a value.',
  )
}

/** The markers that bear on a cell of these columns and rows. Any other would tell of cells outside them. */
export function markersWithin(table: Table, names: readonly string[], passes: Uint8Array | undefined): Markers {
  const {markers, kept} = table.missing
  if (markers.length + kept.length === 0) return {missing: []}
  const usual = new MissingMarkers()
  const marked = names.flatMap(name => {
    const column = table.columns.find(other => other.name === name)
    const cells = new Set(cellsOf(table, {name}).filter((_, row) => passes?.[row] !== 0))
    return [...cells]
      .filter(cell => isMissing(column, usual, cell) !== isMissing(column, table.missing, cell))
      .map(cell => ({column, cell}))
  })
  const bears = (alone: MissingMarkers) =>
    marked.some(({column, cell}) => isMissing(column, usual, cell) !== isMissing(column, alone, cell))
  const keep = kept.filter(marker => bears(new MissingMarkers([], [marker])))
  return {missing: markers.filter(marker => bears(new MissingMarkers([marker]))), ...(keep.length > 0 && {keep})}
}
