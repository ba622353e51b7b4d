/** CSV, TSV and their relatives. */

import {finished} from 'node:stream/promises'
import {CsvError, Parser, type Options} from 'csv-parse'
import {InputError} from '../../errors.js'
import {Grid} from './grid.js'
import {LIMITS} from '../limits.js'
import {quote} from '../../text/wording.js'
import {DIALECT, findDelimiter, ONE_COLUMN, usualSize} from './delimiter.js'

const ALIASES: Partial<Record<string, string>> = {tab: '\t', '\\t': '\t', space: ' '}
const DESCRIPTIONS: Partial<Record<string, string>> = {
  ',': 'CSV',
  ';': 'CSV with semicolons',
  '\t': 'TSV',
  ' ': 'text with spaces between cells',
  [ONE_COLUMN]: 'text with one cell a line',
}

/** Runs of spaces line columns up. The longest comes first, so that a run is one delimiter. */
const SPACES = Array.from({length: 32}, (_, shorter) => ' '.repeat(32 - shorter))

export async function readDelimited(utf8: Buffer, given: string | undefined): Promise<Grid> {
  // Excel's own way to name the delimiter. Its line end stays, so that lines keep their numbers.
  const [hint = '', hinted] = /^sep=([ -~\t])(?=[\r\n])/i.exec(utf8.toString('latin1', 0, 6)) ?? []
  const body = utf8.subarray(hint.length)
  const delimiter = given === undefined ? (hinted ?? findDelimiter(body)) : (ALIASES[given] ?? given)
  // csv-parse builds an error, stack trace and all, for each record that is not as long as the first. Under a title
  // that is every row, and ten times the work. So a record of the usual length goes first, as line 0.
  const primer = `${new Array(usualSize(body, delimiter)).fill('""').join(delimiter)}\r\n`
  const primed = Buffer.concat([Buffer.from(primer), body])
  return (await readRecords(primed, delimiter, 'strict')) ?? (await readRecords(primed, delimiter, 'lenient'))!
}

/**
 * People leave quotes bare inside cells, as in `5" disk`, and the strict reading then gives up. The lenient one accepts
 * them, but not in a cell of several lines, where a quote that was never closed may have swallowed whole rows.
 */
async function readRecords(primed: Buffer, delimiter: string, quotes: 'strict' | 'lenient'): Promise<Grid | undefined> {
  const grid = new Grid('line')
  grid.delimiter = delimiter
  grid.description = DESCRIPTIONS[delimiter] ?? `text with ${quote(delimiter)} between cells`
  const unclosed = () => new InputError(`A quote that opens a cell on line ${parser.line} is not closed at its end.`)
  const lenient = quotes === 'lenient'
  const options = {
    ...DIALECT,
    delimiter: delimiter === ' ' ? SPACES : delimiter,
    relax_quotes: lenient,
    // A space before a quote would make the quote part of the cell.
    ltrim: lenient && /\S/.test(delimiter) && primed.includes(`${delimiter} "`),
    max_record_size: 16 * LIMITS.cellLength,
  }
  const parser: LineParser = new LineParser(options, cells => {
    if (lenient && cells.some(cell => cell.startsWith('"') && /[\r\n]/.test(cell))) throw unclosed()
    grid.add(delimiter === ' ' ? cells.filter(Boolean) : cells, parser.line)
  })

  try {
    await finished(parser.end(primed).resume())
    return grid
  } catch (error) {
    if (!(error instanceof CsvError)) throw error
    if (error.code === 'CSV_MAX_RECORD_SIZE') {
      throw new InputError(`Line ${parser.line} is too long for a row, or a quote in it is never closed.`)
    }
    if (lenient) throw unclosed()
    return undefined
  }
}

/** Hands each record over at once, so none piles up. `on_record` would too, but at half the speed. */
class LineParser extends Parser {
  /** The parser's own count of lines takes a CRLF inside a cell for two. */
  #recordLines = 0

  constructor(
    options: Options,
    private readonly onRecord: (cells: string[]) => void,
  ) {
    super(options)
  }

  /** Where the record that is being read starts. */
  get line(): number {
    return this.#recordLines + this.info.empty_lines
  }

  override push(cells: string[] | null): boolean {
    if (cells === null) return super.push(null)
    this.onRecord(cells)
    this.#recordLines += cells.reduce((lines, cell) => lines + (cell.match(/\r\n?|\n/g)?.length ?? 0), 1)
    return true
  }
}
