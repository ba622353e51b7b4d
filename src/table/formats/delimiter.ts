/** Tells what stands between the cells of a text file, by trying each candidate on its first records. */

import {parse} from 'csv-parse/sync'
import {isValue} from '../values/notation.js'

/** In a tie the first wins: a comma is the likeliest to be part of a cell. */
const CANDIDATES = ['\t', ';', '|', ',']

export const LINE_ENDS = ['\r\n', '\n', '\r']

/** Stands for the delimiter of a file with one column, so that no line is split. */
export const ONE_COLUMN = '\n'

export function findDelimiter(utf8: Buffer): string {
  const start = utf8.subarray(0, 2 ** 18)
  const [first, ...rest] = split(start, ONE_COLUMN).map(([line]) => line!)
  if (first === undefined) return ','
  // A lone name above values such as `1,5` or `July 4, 2014`.
  const loneName = !CANDIDATES.some(candidate => first.includes(candidate))
  const values = rest.filter(line => isValue(line.trim())).length
  if (loneName && values > rest.length / 2) return ONE_COLUMN

  const best = CANDIDATES.map(delimiter => ({delimiter, ...fit(split(start, delimiter))})).reduce((a, b) =>
    (b.regular - a.regular || b.values - a.values) > 0 ? b : a,
  )
  if (best.regular > 0 && (!loneName || best.regular > 1)) return best.delimiter
  const spaced = fit(split(start, ' ').map(cells => cells.filter(Boolean)))
  return spaced.regular > rest.length && spaced.values > 0 ? ' ' : best.values > 0 ? best.delimiter : ONE_COLUMN
}

function split(start: Buffer, delimiter: string): string[][] {
  return parse(start, {
    delimiter,
    record_delimiter: LINE_ENDS,
    relax_column_count: true,
    relax_quotes: true,
    skip_empty_lines: true,
    skip_records_with_error: true,
    to: 100,
  })
}

/** How many records have the commonest count of cells above one, and what share of their cells are values. */
function fit(records: readonly string[][]): {regular: number; values: number} {
  const commonest = records
    .map(({length}) => records.filter(other => other.length === length && length > 1))
    .reduce((a, b) => (b.length > a.length ? b : a), [])
  const cells = commonest.flatMap(record => record.slice(0, 50))
  return {regular: commonest.length, values: cells.filter(cell => isValue(cell.trim())).length / (cells.length || 1)}
}
