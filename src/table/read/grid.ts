/** The records of a file in any format, before it is known which are titles, names and rows. It enforces the limits. */

import {InputError} from '../../errors.js'
import {LIMITS} from '../limits.js'
import {count} from '../../text/wording.js'

/** Room beyond the limit on rows for a header, titles and footnotes. */
const OTHER_RECORDS = 100

export class Grid {
  /** How the format was read, such as `CSV in UTF-8`. */
  description = ''
  readonly notices: string[] = []
  /** The columns' names, where the format gives them apart from the records. */
  keys: string[] | undefined
  /** Columns with a fraction that the format itself calls a number. Their decimal mark is the point. */
  readonly pointed = new Set<number>()
  /** What stands between cells. Only in such a file can a lost or an extra one shift a row's cells. */
  delimiter: string | undefined
  /** Whether the first cell of the file is in quotes. */
  startsQuoted = false
  /** What the format itself writes for a missing cell. */
  readonly markers: string[] = []
  /** The columns that a spreadsheet does not show. */
  readonly hidden = new Set<number>()
  /** Columns with a number that the format shows as a percentage, and stores as a fraction like its other numbers. */
  readonly percent = new Set<number>()

  // One flat list: an array for each record would take several times the memory.
  readonly #cells: string[] = []
  readonly #starts = [0]
  readonly #lines: number[] = []
  #width = 0

  /** @param unit what the user counts to find a record */
  constructor(readonly unit: 'line' | 'row') {}

  get length(): number {
    return this.#lines.length
  }

  get width(): number {
    return this.#width
  }

  /** A blank record is skipped, unless the format says that it is one, as JSON does. */
  add(cells: readonly (string | undefined)[], line: number): void {
    if (!this.keys && !cells.some(cell => cell?.trim())) return
    this.#width = Math.max(this.#width, cells.length)
    const refuse = (what: string) => overLimit(what, `${this.unit} ${line}`)
    if (this.#width > LIMITS.columns) throw refuse(count(LIMITS.columns, 'column'))
    if (this.length >= LIMITS.rows + OTHER_RECORDS) throw refuse(count(LIMITS.rows, 'row'))
    if ((this.length + 1) * this.#width > LIMITS.cells) throw refuse(count(LIMITS.cells, 'cell'))
    for (const cell of cells) {
      if (cell && cell.length > LIMITS.cellLength) throw refuse(`${count(LIMITS.cellLength, 'character')} in one cell`)
      this.#cells.push(cell ?? '')
    }
    this.#starts.push(this.#cells.length)
    this.#lines.push(line)
  }

  /** How many cells the file gives a record, empty ones included. */
  size(record: number): number {
    return this.#starts[record + 1]! - this.#starts[record]!
  }

  cell(record: number, column: number): string {
    return column < this.size(record) ? this.#cells[this.#starts[record]! + column]! : ''
  }

  /** Changes a cell that the record has. */
  replace(record: number, column: number, text: string): void {
    if (column < this.size(record)) this.#cells[this.#starts[record]! + column] = text
  }

  /** A record's cells, trimmed. */
  record(record: number): string[] {
    return this.#cells.slice(this.#starts[record], this.#starts[record + 1]).map(cell => cell.trim())
  }

  line(record: number): number {
    return this.#lines[record]!
  }

  place(record: number): string {
    return `${this.unit} ${this.line(record)}`
  }

  /** Says where each of these records is. It outlives the grid, so it holds on to no cell. */
  places(records: Uint32Array): (index: number) => string {
    return placesIn(
      this.unit,
      Float64Array.from(records, record => this.line(record)),
    )
  }
}

const placesIn = (unit: string, lines: Float64Array) => (index: number) => `${unit} ${lines[index]!}`

const overLimit = (what: string, place: string) =>
  new InputError(`The table is over the limit of ${what}, on ${place}.`)

/** Refuses names past the limits as they come, before anything is done with them. */
export class NameBudget {
  #names = 0
  #bytes = 0

  spend(name: string, place: string): void {
    if (name.length > LIMITS.nameLength) throw overLimit(`${count(LIMITS.nameLength, 'character')} in one name`, place)
    if (++this.#names > LIMITS.columns) throw overLimit(count(LIMITS.columns, 'column'), place)
    // As the catalogue will spell it.
    this.#bytes += Buffer.byteLength(JSON.stringify(name)) - 2
    if (this.#bytes > LIMITS.namesBytes) throw overLimit(`${count(LIMITS.namesBytes, 'byte')} in all names`, place)
  }
}
