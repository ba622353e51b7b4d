/** Tells what stands between the cells of a text file, by trying each candidate on its first records. */

import {parse} from 'csv-parse/sync'
import {isValue} from '../values/notation.js'

/** In a tie the first wins: a comma is the likeliest to be part of a cell. */
const CANDIDATES = ['\t', ';', '|', ',']

export const DIALECT = {record_delimiter: ['\r\n', '\n', '\r'], relax_column_count: true, skip_empty_lines: true}

/** Stands for the delimiter of a file with one column, so that no line is split. */
export const ONE_COLUMN = '\n'

export function findDelimiter(utf8: Buffer): string {
  const [first, ...rest] = firstRecords(utf8, ONE_COLUMN).map(([line]) => line!)
  if (first === undefined) return ','
  // A lone name above values such as `1,5` or `July 4, 2014`.
  const loneName = !CANDIDATES.some(candidate => first.includes(candidate))
  if (loneName && rest.filter(line => isValue(line.trim())).length > rest.length / 2) return ONE_COLUMN

  const best = CANDIDATES.map(delimiter => ({delimiter, ...fit(firstRecords(utf8, delimiter))})).reduce((a, b) =>
    (b.regular - a.regular || b.values - a.values) > 0 ? b : a,
  )
  const spaced = fit(firstRecords(utf8, ' ').map(cells => cells.filter(Boolean)))
  if (loneName && spaced.regular > rest.length && spaced.values > best.values) return ' '
  return best.regular > 0 ? best.delimiter : ONE_COLUMN
}

/** How many cells most of the first records have. */
export function usualSize(utf8: Buffer, delimiter: string): number {
  const [usual = ['']] = commonest(firstRecords(utf8, delimiter))
  return delimiter === ' ' ? usual.filter((cell, at) => cell !== '' || at === 0).length : usual.length
}

function firstRecords(utf8: Buffer, delimiter: string): string[][] {
  const start = utf8.subarray(0, 2 ** 18)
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
