/** Tables of whole numbers as the library takes them, and their right answers. */
import {generateCsv} from '../../src/table/synthetic/generate.js'
import {rightAnswer} from './queries.js'

/** Independent columns `x1`, `x2`, ... */
export function points(n: number, m: number, bits = 8) {
  const [names, ...lines] = [...generateCsv({dist: 'inde', n, m, bits})].map(line => line.trim().split(','))
  return lines.map(cells => Object.fromEntries(cells.map((cell, j) => [names[j], Number(cell)])))
}

/** The row numbers of the answer. `atLeast` holds each filtered column's lower bound. */
export function expectedRows(table, {near, atLeast = {}, band = 1}) {
  const names = [...new Set([...Object.keys(near), ...Object.keys(atLeast)])]
  const each = (values, make) => Object.keys(values).map(name => ({column: names.indexOf(name), ...make(values[name])}))
  return rightAnswer({
    rows: table.map(row => names.map(name => (row[name] === null ? null : BigInt(row[name])))),
    targets: each(near, value => ({value: 4n * BigInt(value)})),
    filters: each(atLeast, lower => ({lower, upper: Infinity})),
    band,
  })
}

export const rowsOf = answer => answer.rows.map(({row}) => row)
