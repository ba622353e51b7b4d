/** What the rows of a table look like, and so which records are something else: a title, names, units or a rule. */

import {MEASURES} from '../values/measure.js'
import {isCensored, isValue, mayBeValue, type MissingMarkers} from '../values/notation.js'
import {isDash, isNumber, isUnit} from '../values/number.js'

export const filled = (cells: readonly string[]) => cells.filter(Boolean).length

/** How many cells a record has, without empty ones at its end. */
export const extent = (cells: readonly string[]) => cells.findLastIndex(Boolean) + 1

/** An underline, or a line of a box. */
export const isRule = (line: string) => /^[-=_+|:\s\u2500-\u257f]+$/.test(line) && /[-=_─━═]{3}|^-- +--/.test(line)

/** The count of rows that a database prints below them. */
export const isRowCount = (line: string) => /^\(\d+ rows?(?: affected)?\)$|^\d+ rows? (?:in set|selected)\b/.test(line)

const isYear = (label: string) => /^(?:19|20)\d\d$/.test(label)
const isDate = (label: string) => isValue(label) && !isNumber(label)
const median = (numbers: number[]) => numbers.sort((a, b) => a - b)[numbers.length >> 1] ?? 0

/** Words that stand in a row for a value that it lacks. */
const PLACEHOLDER =
  /^(?:[#=].*|[-+]?inf(?:inity)?|unk(?:nown)?|tb[acd]|pending|error|fail(?:ed)?|time ?out|d[ns][fsq]|x+|\W+)$/i

export class RowShape {
  /** How many cells most rows have, with and without empty ones at the end. */
  readonly size: number
  readonly extent: number
  readonly #rows: readonly string[][]
  readonly #filled: number
  readonly #valueColumns: number[]
  /** The columns that have magnitudes, units or limits in them. Above any other, `10k` and `<18` are names. */
  readonly #measured = new Map<number, boolean>()

  /** @param records the first of a file. Their second half shows what rows look like. */
  constructor(
    private readonly records: readonly string[][],
    private readonly missing: MissingMarkers,
  ) {
    const rows = (this.#rows = records.slice(records.length >> 1))
    this.size = median(rows.map(({length}) => length))
    this.extent = median(rows.map(extent))
    this.#filled = median(rows.map(filled))
    const width = Math.max(0, ...rows.map(({length}) => length))
    this.#valueColumns = Array.from({length: width}, (_, column) => column).filter(column => {
      const cells = rows.map(row => row[column] ?? '').filter(cell => !missing.hasAmongValues(cell))
      return cells.length > 0 && cells.filter(isValue).length >= cells.length / 2
    })
  }

  /** One cell of text. Above two columns it may also be a header that leaves one of them unnamed. */
  isTitle(cells: readonly string[]): boolean {
    const isNarrow = this.#filled > 2 || (this.#filled === 2 && cells.length === 1)
    return isNarrow && filled(cells) === 1 && (cells.length === 1 || !isValue(cells.join('')))
  }

  isRow(cells: readonly string[]): boolean {
    const fits = (column: number) => {
      const cell = cells[column] ?? ''
      return this.missing.hasAmongValues(cell) || isValue(cell) || (mayBeValue(cell) && this.#isMeasured(column))
    }
    const hasValue = this.#inValueColumns(cells).some(cell => this.missing.has(cell) || !/^\p{L}+$/u.test(cell))
    return hasValue && this.#valueColumns.every(fits) && !this.#labelsColumns(cells)
  }

  isLabels(cells: readonly string[]): boolean {
    return !this.isTitle(cells) && (!cells.some(isValue) || this.#labelsColumns(cells))
  }

  /** Such as `Exported,2024-01-31` above a wider table. */
  mayBeDetail(cells: readonly string[]): boolean {
    return this.#filled > 2 && filled(cells) === 2 && filled(cells.slice(2)) === 0 && !isValue(cells[0]!)
  }

  /** A record without values, which has a unit such as `kg`, `(mg/dL)` or `[m/s]` above a value. */
  isUnits(cells: readonly string[], below: readonly string[]): boolean {
    const isLabel = (cell: string) =>
      isUnit(cell) ||
      /^\[.{1,12}\]$|^\(\p{L}[^ ]{0,11}\)$|^\p{L}{1,5}\/\p{L}{1,5}[23²³]?$/u.test(cell) ||
      (cell.length > 1 && Object.values(MEASURES).some(units => units.has(cell)))
    const isAboveValue = (cell: string, column: number) =>
      !this.missing.hasAmongValues(cell) &&
      isLabel(cell) &&
      (this.#valueColumns.includes(column) || isValue(below[column] ?? ''))
    return !cells.some(isValue) && cells.some(isAboveValue)
  }

  /**
   * Whether a record below the names says more about the columns: a question's wording, a ticker, a statistic or a
   * type. One word among values may be a slip in the first row, so it takes more than that.
   * @param isDeep whether the header is already known to have several rows
   */
  isFurtherLabels(cells: readonly string[], isDeep: boolean): boolean {
    // The widths and types in a file of the US Geological Survey, and the hashtags of HXL.
    if (cells.every(cell => /^\d+[sdn]$/.test(cell)) && cells.some(cell => /[sn]$/.test(cell))) {
      return this.#valueColumns.some(column => !this.#isMeasured(column))
    }
    if (filled(cells) > 1 && cells.every(cell => /^(?:#[a-z][\w +]*)?$/.test(cell)))
      return this.#valueColumns.length > 0
    const words = this.#inValueColumns(cells).filter(cell => !isDash(cell))
    const isLabel = (word: string) =>
      !mayBeValue(word) && !isCensored(word) && !PLACEHOLDER.test(word) && !this.missing.hasAmongValues(word)
    if (words.length === 0 || !words.every(isLabel)) return false
    const recurs = (row: readonly string[]) =>
      row.join() !== cells.join() && this.#valueColumns.some(at => cells[at] && row[at] === cells[at])
    if (this.#rows.some(row => row.some(isValue) && recurs(row))) return false
    const lacksText = this.#valueColumns.length < this.#filled && filled(cells) === this.#inValueColumns(cells).length
    const isNamed = /^(?:tickers?|symbols?|units?|types?)$/i.test(cells[0]!)
    const isCode = (word: string) => /\d/.test(word) && !/\p{Ll}/u.test(word)
    const areLabels = !words.every(isCode) && (isDeep || new Set(words).size > 1)
    return areLabels || lacksText || isNamed || words.some(word => /\p{L}\?$/u.test(word))
  }

  /** Below a header of several rows, pandas names the index in a row of its own. */
  namesIndex(cells: readonly string[], header: readonly string[]): boolean {
    const isName = (cell: string, at: number) => !mayBeValue(cell) && (!header[at] || this.#valueColumns.includes(at))
    return extent(cells) < this.extent && filled(cells) === extent(cells) && cells.slice(0, extent(cells)).every(isName)
  }

  #inValueColumns(cells: readonly string[]): string[] {
    return this.#valueColumns.map(column => cells[column] ?? '').filter(Boolean)
  }

  #isMeasured(column: number): boolean {
    if (!this.#measured.has(column)) {
      const cells = this.records.map(record => record[column] ?? '')
      this.#measured.set(column, cells.filter(cell => !isValue(cell) && mayBeValue(cell)).length > 1)
    }
    return this.#measured.get(column)!
  }

  /** Whether the cells are years or dates, or count from 0 as pandas names columns, and the rows hold nothing of the kind. */
  #labelsColumns(cells: readonly string[]): boolean {
    const labels = this.#inValueColumns(cells)
    const noRow = (isLabel: (cell: string) => boolean) =>
      !this.#rows.some(row => this.#inValueColumns(row).every(isLabel))
    if (labels.length < 2) return false
    if (labels.every(isYear)) return noRow(isYear)
    if (labels.every(isDate)) return noRow(isDate)
    return labels.every((label, at) => label === String(at)) && noRow(cell => /^\d+$/.test(cell))
  }
}
