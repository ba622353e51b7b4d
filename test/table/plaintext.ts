/** Answers questions in the clear from the encoded table and query, as the servers would in secret. */

import {withFlags} from '../../cli/flags/spelling.js'
import {encodeTable} from '../../src/table/encode.js'
import {columnsOf, encodeQuestion} from '../../src/search/query/question.js'
import {readTable} from '../../src/table/read.js'
import {namingCells, reviewQuestion, usageOf} from '../../src/search/query/review.js'

export const KEY = new Uint8Array(32).fill(7)

export const read = (content, options = {}, name?) => readTable({bytes: Buffer.from(content), name}, options)

/** A table's names and then its rows. */
export const linesOf = ({names, cells, rows}) => [
  names,
  ...Array.from({length: rows}, (_, row) => cells.map(column => column[row])),
]

export function integersOf({width, values, present}) {
  const words = Math.ceil(width / 32)
  return Array.from(present, (isPresent, row) => {
    const own = [...values.subarray(row * words, (row + 1) * words)]
    return isPresent ? own.reduceRight((sum, word) => (sum << 32n) + BigInt(word), 0n) : undefined
  })
}

/** The stored integers of a file's last column. */
export async function stored(content, options = {}) {
  return integersOf(encodeTable(await read(content, options), KEY).encoded.columns.at(-1))
}

const passes = (filter, cell) =>
  [filter, ...(filter.others ?? [])].some(({lower, upper}) => lower <= cell && cell <= upper) !==
  Boolean(filter.negated)

export async function prepare(content, question, options = {}) {
  const table = await readTable(
    {bytes: Buffer.from(content)},
    {columns: columnsOf(question), ...options},
    usageOf(question),
  )
  const notices = reviewQuestion(table, question)
  const {schema, encoded} = encodeTable(table, KEY)
  const query = namingCells(table, () => encodeQuestion(schema, KEY, question))
  const columns = encoded.columns.map(integersOf)
  const passing = [...Array(table.rows).keys()].filter(
    row =>
      columns.every(column => column[row] !== undefined) &&
      query.filters.every(filter => passes(filter, columns[filter.column][row])),
  )
  const distances = row =>
    query.targets.map(({column, value}) => 4n * columns[column][row] - value).map(gap => (gap < 0n ? -gap : gap))
  return {notices, schema, query, passing, distances}
}

/** The skyline's row numbers. */
export async function answer(content, question, options = {}) {
  const {passing, distances} = await prepare(content, question, options)
  const dominates = (a, b) => a.every((d, at) => d <= b[at]) && a.some((d, at) => d < b[at])
  return passing.filter(row => !passing.some(other => dominates(distances(other), distances(row)))).map(row => row + 1)
}

/** Matches a refusal of bad input whose message, as the command line shows it, holds all these parts. */
export const refusal =
  (...parts) =>
  error =>
    error.exitCode === 2 && parts.every(part => withFlags(error.message).includes(part))
