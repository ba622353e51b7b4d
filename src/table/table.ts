/** A file once read: its cells as text, and the type of each column that can be queried. */

import type {Column} from './schema.js'
import type {Missing} from './values/notation.js'

export interface Table {
  /** How the file was read, for the user. */
  readonly notices: string[]
  readonly rows: number
  /** Every column that is not omitted. */
  readonly names: string[]
  /** For each name, its cells from the first row to the last. */
  readonly cells: readonly (readonly string[])[]
  /** The columns that can be queried. */
  readonly columns: Column[]
  /** For text columns with values in them, by name: which cell keeps them from being ordered. */
  readonly obstacles: ReadonlyMap<string, string>
  readonly missing: Missing
  /** Where the user finds the row at this index, such as `line 7`. */
  readonly place: (index: number) => string
}

export function cellsOf(table: Table, column: Column): readonly string[] {
  return table.cells[table.names.indexOf(column.name)]!
}

export function lacksValue(column: Column, missing: Missing, cell: string): boolean {
  if (column.type === 'empty') return true
  // Only a marker that the user added can match a number by its value.
  const byValue = column.type === 'number' && missing.markers.length > 0
  return byValue ? missing.read(column, cell) === null : missing.has(cell.trim())
}
