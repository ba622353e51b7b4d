/** CSV, TSV and their relatives. */

import {finished} from 'node:stream/promises'
import {CsvError, Parser} from 'csv-parse'
import {InputError} from '../../errors.js'
import {Grid} from '../grid.js'
import {LIMITS} from '../limits.js'
import {quote} from '../wording.js'
import {findDelimiter, LINE_ENDS, ONE_COLUMN} from './delimiter.js'

const ALIASES: Partial<Record<string, string>> = {tab: '\t', '\\t': '\t', space: ' '}
const DESCRIPTIONS: Partial<Record<string, string>> = {
  ',': 'CSV',
  ';': 'CSV with semicolons',
  '\t': 'TSV',
  ' ': 'text with spaces between cells',
  [ONE_COLUMN]: 'text with one cell a line',
}
const CHUNK_BYTES = 2 ** 16

export async function readDelimited(utf8: Buffer, given: string | undefined): Promise<Grid> {
  // Excel's own way to name the delimiter. Its line end stays, so that lines keep their numbers.
  const [hint = '', hinted] = /^sep=([ -~\t])(?=[\r\n])/i.exec(utf8.toString('latin1', 0, 6)) ?? []
  const body = utf8.subarray(hint.length)
  const delimiter = given === undefined ? (hinted ?? findDelimiter(body)) : (ALIASES[given] ?? given)
  return (await parse(body, delimiter, 'strict')) ?? (await parse(body, delimiter, 'lenient'))!
}

/**
 * People leave quotes bare inside cells, as in `5" disk`, and the strict reading then gives up. The lenient one accepts
 * them, but not in a cell of several lines, where a quote that was never closed may have swallowed whole rows.
 */
async function parse(utf8: Buffer, delimiter: string, quotes: 'strict' | 'lenient'): Promise<Grid | undefined> {
  const grid = new Grid('line')
  grid.delimiter = delimiter
  grid.description = DESCRIPTIONS[delimiter] ?? `text with ${quote(delimiter)} between cells`
  let line = 1
  const unclosed = () => new InputError(`A quote that opens a cell on line ${line} is not closed at the cell's end.`)

  const parser = new Parser({
    delimiter,
    record_delimiter: LINE_ENDS,
    relax_column_count: true,
    relax_quotes: quotes === 'lenient',
    // Runs of spaces line columns up, and a space before a quote would make it part of the cell.
    ltrim: delimiter === ' ' || (quotes === 'lenient' && delimiter !== '\t' && utf8.includes(`${delimiter} "`)),
    max_record_size: 16 * LIMITS.cellLength,
  })
  parser.on('data', (record: string[]) => {
    try {
      let lines = 1
      for (const cell of record) {
        const breaks = cell.match(/\r\n?|\n/g)?.length ?? 0
        if (breaks > 0 && quotes === 'lenient' && cell.startsWith('"')) throw unclosed()
        lines += breaks
      }
      grid.add(record, line)
      line += lines
    } catch (error) {
      parser.destroy(error as Error)
    }
  })

  try {
    await Promise.all([finished(parser), feed(parser, utf8)])
    return grid
  } catch (error) {
    if (!(error instanceof CsvError)) throw error
    if (error.code === 'CSV_MAX_RECORD_SIZE') {
      throw new InputError(`Line ${line} is too long for a row, or a quote in it is never closed.`)
    }
    if (quotes === 'strict') return undefined
    throw unclosed()
  }
}

/** A chunk at a time, so that records never pile up and a refusal comes early. */
async function feed(parser: Parser, utf8: Buffer): Promise<void> {
  for (let at = 0; at < utf8.length && !parser.destroyed; at += CHUNK_BYTES) {
    await new Promise(resolve => setImmediate(resolve))
    parser.write(utf8.subarray(at, at + CHUNK_BYTES))
  }
  parser.end()
}
