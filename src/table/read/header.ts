/** Finds where a table starts: below any titles, and under a header or none. */

import type {Grid} from './grid.js'
import {matching} from '../names.js'
import type {TableOptions} from '../options.js'
import {isValue, type Missing} from '../values/notation.js'
import {isNumber} from '../values/number.js'

export interface Start {
  /** The record that names the columns, or else the first row. */
  readonly record: number
  readonly isHeader: boolean
}

/** The header is looked for in this many records. Their second half shows what rows look like. */
const SAMPLE = 200

/** A header gives itself away by words in columns that hold numbers or dates below it. */
export function findStart(grid: Grid, missing: Missing, options: TableOptions): Start {
  const records = Array.from({length: Math.min(grid.length, SAMPLE)}, (_, record) => grid.record(record))
  const shape = new RowShape(records.slice(records.length >> 1), grid.width, missing)
  const first = Math.max(
    0,
    records.findIndex(cells => !shape.isTitle(cells)),
  )
  if (options.header === false) return {record: first, isHeader: false}

  const firstRow = records.findIndex(cells => shape.isRow(cells) && !shape.mayBeDetail(cells))
  const top = [...records.keys()].slice(first, Math.max(first, firstRow) + 1)
  // The names that the user typed settle it, even if they look like values.
  const typed = [...(options.columns ?? []), ...(options.omit ?? [])].filter(name => !isPosition(name, grid))
  const named = top.filter(at => typed.length > 0 && typed.every(name => matching(records[at]!, name).length > 0))
  const candidates = named.length > 0 ? named : top.filter(at => !shape.isRow(records[at]!))
  if (candidates.length === 0) return {record: first, isHeader: options.header ?? false}

  // What stands above a header is narrower than it, or set apart from it. What stands below is a row or its units.
  const record = candidates.reduce((best, next) => {
    const gain = breadth(records[next]!) - breadth(records[best]!)
    const afterGap = grid.line(next) > grid.line(next - 1) + 1
    const isBetter = gain > 0 || (gain === 0 && afterGap) || /^#\W/.test(records[best]![0]!)
    return isBetter && shape.isLabels(records[next]!) ? next : best
  })
  return {record, isHeader: true}
}

const filled = (cells: readonly string[]) => cells.filter(Boolean).length
const breadth = (cells: readonly string[]) => new Set(cells.filter(Boolean)).size
const isPosition = (name: string, grid: Grid) => /^[1-9]\d*$/.test(name) && Number(name) <= grid.width
const isYear = (label: string) => /^(?:19|20)\d\d$/.test(label)
const isDate = (label: string) => isValue(label) && !isNumber(label)

/** What the rows of a table look like, and so which records are something else. */
class RowShape {
  readonly #filled: number
  readonly #valueColumns: number[]

  constructor(
    private readonly rows: readonly string[][],
    width: number,
    private readonly missing: Missing,
  ) {
    this.#filled = rows.map(filled).sort((a, b) => a - b)[rows.length >> 1]!
    this.#valueColumns = Array.from({length: width}, (_, column) => column).filter(column => {
      const cells = rows.map(row => row[column] ?? '').filter(cell => !missing.has(cell))
      return cells.length > 0 && cells.filter(isValue).length >= cells.length / 2
    })
  }

  /** One cell of text. Above two columns it may also be a header that leaves one of them unnamed. */
  isTitle(cells: readonly string[]): boolean {
    const isNarrow = this.#filled > 2 || (this.#filled === 2 && cells.length === 1)
    return isNarrow && filled(cells) === 1 && (cells.length === 1 || !isValue(cells.join('')))
  }

  isRow(cells: readonly string[]): boolean {
    const written = this.#inValueColumns(cells)
    const fits = written.length > 0 && written.every(cell => this.missing.has(cell) || isValue(cell))
    return fits && !this.#labelsColumns(cells)
  }

  isLabels(cells: readonly string[]): boolean {
    return !this.isTitle(cells) && (!cells.some(isValue) || this.#labelsColumns(cells))
  }

  #inValueColumns(cells: readonly string[]): string[] {
    return this.#valueColumns.map(column => cells[column] ?? '').filter(Boolean)
  }

  /** Such as `Exported,2024-01-31` above a wider table. */
  mayBeDetail(cells: readonly string[]): boolean {
    return this.#filled > 2 && filled(cells) === 2 && filled(cells.slice(2)) === 0 && !isValue(cells[0]!)
  }

  /** Whether the cells are years or dates, or count from 0 as pandas names columns, and the rows hold nothing of the kind. */
  #labelsColumns(cells: readonly string[]): boolean {
    const labels = this.#inValueColumns(cells)
    const noRow = (isLabel: (cell: string) => boolean) =>
      !this.rows.some(row => this.#inValueColumns(row).every(isLabel))
    if (labels.length < 2) return false
    if (labels.every(isYear)) return noRow(isYear)
    if (labels.every(isDate)) return noRow(isDate)
    return labels.every((label, at) => label === String(at)) && noRow(cell => /^\d+$/.test(cell))
  }
}
