/** CSV, TSV and their relatives. */

import {finished} from 'node:stream/promises'
import {CsvError, Parser, type Options} from 'csv-parse'
import {InputError} from '../../../base/errors.js'
import {Grid} from '../../layout/grid.js'
import {LIMITS} from '../../limits.js'
import {quote} from '../../../base/text/wording.js'
import {DIALECT, findDelimiter, ONE_COLUMN, underlineOf, usualSize} from './delimiter.js'
import {hasEvenLines, readPlain} from './plain-lines.js'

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
  const grid = await readCells(body, delimiter)
  grid.delimiter = delimiter
  grid.description = (DESCRIPTIONS[delimiter] ?? `text with ${quote(delimiter)} between cells`) + grid.description
  grid.startsQuoted = body[0] === 0x22
  if (body.includes('\\N') && grid.has('\\N')) grid.markers.push('\\N')
  return grid
}

/** Each way to quote is tried in turn, the commonest first. */
async function readCells(body: Buffer, delimiter: string): Promise<Grid> {
  const starts = delimiter === ' ' ? underlineOf(body) : undefined
  if (starts || !body.includes('"')) return readPlain(body, delimiter, starts)
  const strict = await readRecords(body, delimiter, 'strict')
  // Most programs that write tabs quote nothing, so two cells with a quote in them may seem to enclose whole rows.
  const mayBeUnquoted = delimiter === '\t' || delimiter === '|'
  if (strict && !(mayBeUnquoted && strict.width > 2 && spansLines(strict) && hasEvenLines(body, delimiter)))
    return strict

  if (!strict && body.includes('\\"')) {
    const doubled = body.toString('latin1').replace(/\\(["\\])/g, (_, escaped) => (escaped === '"' ? '""' : '\\'))
    const escaped = await readRecords(Buffer.from(doubled, 'latin1'), delimiter, 'strict')
    if (escaped) return Object.assign(escaped, {description: ' with backslash escapes'})
  }
  if (mayBeUnquoted && hasEvenLines(body, delimiter)) return readPlain(body, delimiter)
  return (await readRecords(body, delimiter, 'lenient'))!
}

function spansLines(grid: Grid): boolean {
  for (let record = 0; record < grid.length; record++) {
    const isNextLine = record + 1 < grid.length && grid.line(record + 1) === grid.line(record) + 1
    if (!isNextLine && grid.record(record).some(cell => /[\r\n]/.test(cell))) return true
  }
  return false
}

/**
 * People leave quotes bare inside cells, as in `5" disk`, and the strict reading then gives up. The lenient one accepts
 * them, but not in a cell of several lines, where a quote that was never closed may have swallowed whole rows.
 */
async function readRecords(body: Buffer, delimiter: string, quotes: 'strict' | 'lenient'): Promise<Grid | undefined> {
  // csv-parse builds an error, stack trace and all, for each record that is not as long as the first. Under a title
  // that is every row, and ten times the work. So a record of the usual length goes first, as line 0.
  const primer = `${new Array(usualSize(body, delimiter)).fill('""').join(delimiter)}\r\n`
  const primed = Buffer.concat([Buffer.from(primer), body])
  const grid = new Grid('line')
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
