/** The rows of an answer, as the formats take them. */
import type {AnswerRow} from '../query/answer.js'

/** A header and then each row, led by its number under a name that no column has. */
export function tabulate(names: readonly string[], rows: readonly AnswerRow[]): string[][] {
  let label = 'row'
  while (names.some(name => name.toLowerCase() === label)) label = `file_${label}`
  const cellsOf = ({values}: AnswerRow) => names.map(name => (Object.hasOwn(values, name) ? values[name]! : ''))
  return [[label, ...names], ...rows.map(row => [String(row.row), ...cellsOf(row)])]
}
