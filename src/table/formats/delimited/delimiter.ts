/** Tells what stands between the cells of a text file, by trying each candidate on its first records. */

import {parse} from 'csv-parse/sync'
import {isValue} from '../../values/notation.js'
import {isRowCount, isRule} from '../../layout/row-shape.js'

/** In a tie the first wins: a comma is the likeliest to be part of a cell. */
const CANDIDATES = ['\t', ';', '|', ',']

export const DIALECT = {record_delimiter: ['\r\n', '\n', '\r'], relax_column_count: true, skip_empty_lines: true}

/** Stands for the delimiter of a file with one column, so that no line is split. */
export const ONE_COLUMN = '\n'

const SAMPLE_BYTES = 2 ** 18

export function findDelimiter(whole: Buffer): string {
  const written = linesOf(whole)
  // Below `# x y`, the line `1 200` is two numbers.
  const hasCommentedNames = /^#\s*\S+ +\S/.test(written[0] ?? '') && written.slice(1).every(line => /\S +\S/.test(line))
  if (!hasCommentedNames && isOneColumn(written)) return ONE_COLUMN
  const utf8 = withoutComments(whole)
  const lines = linesOf(utf8)
  const [first, ...rest] = lines
  if (first === undefined) return ','
  if (!hasCommentedNames && isOneColumn(lines)) return ONE_COLUMN

  const best = CANDIDATES.map(delimiter => ({delimiter, ...fit(firstRecords(utf8, delimiter))})).reduce((a, b) =>
    (b.regular - a.regular || b.values - a.values) > 0 ? b : a,
  )
  const words = firstRecords(utf8, ' ').map(cells => cells.filter(Boolean))
  const spaced = fit(words)
  // R leaves the name of the first column out.
  const isOneShort = words.length > 1 && words[0]!.length > 1 && words[0]!.length === words[1]!.length - 1
  const isSpaced = spaced.regular + Number(isOneShort) > rest.length && spaced.values > best.values
  if (isLone(first) && (isSpaced || underlineOf(whole))) return ' '
  return best.regular > 0 ? best.delimiter : ONE_COLUMN
}

/** Where each column starts, if runs of dashes below the names mark them out. */
export function underlineOf(utf8: Buffer): number[] | undefined {
  const lines = utf8.toString('utf8', 0, 2 ** 14).split(/\r\n?|\n/, 5)
  const underline = lines.find(line => /^ *(?:-+(?: +-+)+|=+(?: +=+)+) *$/.test(line) && isRule(line))
  return underline === undefined ? undefined : [...underline.matchAll(/\S+/g)].map(({index}) => index)
}

const linesOf = (utf8: Buffer) => firstRecords(utf8, ONE_COLUMN).map(([line]) => line!)
const isLone = (line: string) => !CANDIDATES.some(candidate => line.includes(candidate))

/** A lone name above values such as `1,5` or `July 4, 2014`. */
function isOneColumn([first = ',', ...rest]: readonly string[]): boolean {
  return isLone(first) && rest.filter(line => isValue(line.trim())).length > rest.length / 2
}

/** The first lines that are neither comments nor rules, which follow no delimiter. */
function withoutComments(utf8: Buffer): Buffer {
  const lines = utf8.toString('utf8', 0, SAMPLE_BYTES).split(/\r\n?|\n/, 10_000)
  const start = lines.findIndex(line => !/^(?:#|%|\/\/|\s*$)/.test(line))
  const kept = lines.slice(start).filter(line => !/^#\s/.test(line) && !isRule(line) && !isRowCount(line))
  return start < 0 || !kept.some(Boolean) ? utf8 : Buffer.from(kept.join('\n'))
}

/** How many cells most of the first records have. */
export function usualSize(utf8: Buffer, delimiter: string): number {
  const [usual = ['']] = commonest(firstRecords(withoutComments(utf8), delimiter))
  return delimiter === ' ' ? usual.filter((cell, at) => cell !== '' || at === 0).length : usual.length
}

function firstRecords(utf8: Buffer, delimiter: string): string[][] {
  const start = utf8.subarray(0, SAMPLE_BYTES)
  return parse(start, {...DIALECT, delimiter, relax_quotes: true, skip_records_with_error: true, to: 100})
}

/** The records with the commonest count of cells. */
function commonest(records: readonly string[][]): string[][] {
  return records
    .map(({length}) => records.filter(other => other.length === length))
    .reduce((a, b) => (b.length > a.length ? b : a), [])
}

/** How many records split alike, and what share of their cells are values. */
function fit(records: readonly string[][]): {regular: number; values: number} {
  const regular = commonest(records.filter(({length}) => length > 1))
  const cells = regular.flatMap(record => record.slice(0, 50))
  return {regular: regular.length, values: cells.filter(cell => isValue(cell.trim())).length / (cells.length || 1)}
}
