/** A file once read: its cells as text, and the type of each column that can be queried. */

import type {Column} from './schema.js'
import type {MissingMarkers} from './values/notation.js'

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
  /** By a column's name: the cells that keep it from some use, as a word among numbers keeps it from being ordered. */
  readonly obstacles: ReadonlyMap<string, string>
  readonly missing: MissingMarkers
  /** Where the user finds the row at this index, such as `line 7`. */
  readonly place: (index: number) => string
}

/** A column as the file has it. */
export interface FileColumn {
  readonly name: string
  readonly cells: readonly string[]
  /** Whether the format itself says that the decimal mark is the point. */
  readonly pointed?: boolean
  /** Whether the file gives it no name, so that it is called by its position. In another file that may be another column. */
  readonly positional?: boolean
  /** The name that the file gives it, if an earlier column has that too. */
  readonly repeats?: string | undefined
  /** Whether a spreadsheet does not show it. */
  readonly hidden?: boolean
}

export interface FileTable extends Table {
  /** All of the file's columns, omitted ones too. They are for the owner alone. */
  readonly fileColumns: readonly FileColumn[]
  /** What was read though a spreadsheet does not show it: rows by index, and columns by their name in the file. */
  readonly hiddenRows?: readonly number[]
  readonly hiddenColumns?: readonly string[] | undefined
}

export function cellsOf(table: Pick<Table, 'names' | 'cells'>, column: Pick<Column, 'name'>): readonly string[] {
  return table.cells[table.names.indexOf(column.name)]!
}

export function lacksValue(column: Column, missing: MissingMarkers, cell: string): boolean {
  if (column.type === 'empty') return true
  if (column.type === 'text') return missing.has(cell.trim())
  // The cell is one of the column's own, so with a digit in front it is a value, unless the user's marker matches it.
  if (missing.markers.length === 0 && /^(?!0000-)-?\d[^#]*$(?<!\+)/.test(cell)) return false
  return missing.read(column, cell) === null
}
