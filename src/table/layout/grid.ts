/** The records of a file in any format, before it is known which are titles, names and rows. It enforces the limits. */

import {InputError} from '../../base/errors.js'
import {LIMITS} from '../limits.js'
import {count} from '../../base/text/wording.js'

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
  /** The columns, and the lines, that a spreadsheet does not show. */
  readonly hidden = new Set<number>()
  readonly hiddenLines = new Set<number>()
  /** Whether the format says that the first record names the columns, and the lines that it says are totals. */
  startsWithHeader = false
  readonly totalLines = new Set<number>()
  /** Columns with a number that the format shows as a percentage, and stores as a fraction like its other numbers. */
  readonly percent = new Set<number>()

  // By column, as the table will hold them. An array for each record would take several times the memory.
  readonly #columns: string[][] = []
  readonly #sizes: number[] = []
  readonly #lines: number[] = []

  /** @param unit what the user counts to find a record */
  constructor(readonly unit: 'line' | 'row') {}

  get length(): number {
    return this.#lines.length
  }

  get width(): number {
    return this.#columns.length
  }

  /** A blank record is skipped, unless the format says that it is one, as JSON does. */
  add(cells: readonly (string | undefined)[], line: number): void {
    if (!this.keys && !cells[0]?.trim() && !cells.some(cell => cell?.trim())) return
    const record = this.length
    const width = Math.max(this.width, cells.length)
    if (width > LIMITS.columns) throw this.#over(count(LIMITS.columns, 'column'), line)
    if (record >= LIMITS.rows + OTHER_RECORDS) throw this.#over(count(LIMITS.rows, 'row'), line)
    if ((record + 1) * width > LIMITS.cells) throw this.#over(count(LIMITS.cells, 'cell'), line)
    while (this.width < width) this.#columns.push(new Array<string>(record).fill(''))
    for (let column = 0; column < width; column++) {
      const cell = cells[column] ?? ''
      if (cell.length > LIMITS.cellLength)
        throw this.#over(`${count(LIMITS.cellLength, 'character')} in one cell`, line)
      this.#columns[column]!.push(cell)
    }
    this.#sizes.push(cells.length)
    this.#lines.push(line)
  }

  /** How many cells the file gives a record, empty ones included. */
  size(record: number): number {
    return this.#sizes[record]!
  }

  cell(record: number, column: number): string {
    return this.#columns[column]?.[record] ?? ''
  }

  /** Changes a cell that the record has. */
  replace(record: number, column: number, text: string): void {
    if (column < this.size(record)) this.#columns[column]![record] = text
  }

  has(text: string): boolean {
    return this.#columns.some(cells => cells.includes(text))
  }

  /** A record's cells, trimmed. */
  record(record: number): string[] {
    return this.#columns.slice(0, this.size(record)).map(cells => cells[record]!.trim())
  }

  line(record: number): number {
    return this.#lines[record]!
  }

  place(record: number): string {
    return `${this.unit} ${this.line(record)}`
  }

  /** Gives up the cells of these records, by column and in place, and says where each is. The grid is then spent. */
  take(records: Uint32Array): {columns: string[][]; place: (row: number) => string} {
    const columns = this.#columns.splice(0)
    for (const cells of columns) {
      for (let row = 0; row < records.length; row++) cells[row] = cells[records[row]!]!
      cells.length = records.length
    }
    const lines = records.map(record => this.line(record))
    return {columns, place: placesIn(this.unit, lines)}
  }

  #over(what: string, line: number): InputError {
    return overLimit(what, `${this.unit} ${line}`)
  }
}

/** Apart from the grid, so that it holds on to no cell. */
const placesIn = (unit: string, lines: Uint32Array) => (row: number) => `${unit} ${lines[row]!}`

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
