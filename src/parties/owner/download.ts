/** A stored table as its owner gets it back. */
import {labelsOf} from './versions/labels.js'
import type {StoredTable} from './versions/stored-table.js'

export interface DownloadedTable {
  columns: string[]
  /** Sorted by row number. `label` is what a client that is denied a column or a row sees as `row`, if there is such a one. */
  rows: {row: number; label?: number | undefined; values: Record<string, string>}[]
}

export function downloaded({entry, note, schema: {names}, numbers, cells}: StoredTable): DownloadedTable {
  const isLabelled = note.omits || Boolean(entry.views?.length)
  const labels = isLabelled && note.labelKey ? labelsOf(note.labelKey, numbers) : undefined
  const rows = Array.from(numbers, (row, place) => ({
    row,
    ...(labels && {label: labels[place]}),
    values: Object.fromEntries(names.map((name, at) => [name, cells[at]![place]!])),
  }))
  return {columns: names, rows: rows.sort((a, b) => a.row - b.row)}
}
