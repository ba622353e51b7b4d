/** An explanation and an answer, made ready for the page. */
import {duration} from '../../../base/text/duration.js'
import {count} from '../../../base/text/wording.js'
import type {Answer, AnswerRow} from '../../../search/query/answer.js'
import type {Explanation} from '../../../search/query/explanation.js'
import type {Schema} from '../../../table/schema.js'
import {toFloat} from '../../../table/values/decimal.js'
import {MissingMarkers} from '../../../table/values/notation.js'
import {formatCsv} from '../../output/csv.js'
import {dimensionsOf} from '../../plots/dimensions.js'
import {plotWithin, titleOf, type Plot} from '../../plots/plot.js'
import type {AnswerView, Preview, RowsView} from './messages.js'

export function previewOf(
  {learns: {client, c1, c2, broker}, estimate, notices}: Explanation,
  inPageWords: (message: string) => string,
): Omit<Preview, 'command'> {
  const both = c1.filter(line => c2.includes(line))
  const others = {'C1 alone': c1, 'C2 alone': c2, 'The broker': broker, You: client}
  return {
    servers: both.map(inPageWords),
    others: Object.entries(others).map(([who, lines]) => ({
      who,
      what: lines.filter(line => !both.includes(line)).map(inPageWords),
    })),
    notices: [
      `It should take ${duration(estimate.seconds)} if the servers are side by side.`,
      ...notices.map(inPageWords),
    ],
  }
}

type View = Pick<AnswerView, 'title' | 'isCut' | 'notices' | 'csv' | 'body'>

/**
 * What identifies a row comes first, then the compared columns, and then the distances.
 * @param known with types for columns that the query has not read
 */
export function rowsView(plot: Plot & {answer: Answer}, known: Schema, width: number): View {
  const {answer, question, schema} = plot
  const {rows} = answer
  const compared = dimensionsOf(schema, question).map(({name}) => name)
  const typed = {...schema, columns: [...schema.columns, ...known.columns]}
  type Role = RowsView['columns'][number]['role']
  const added = (name: string, role: Role, cellOf: (row: AnswerRow) => string | number | undefined) => {
    const cells = rows.map(row => String(cellOf(row) ?? ''))
    return cells.some(Boolean) ? [{name, role, cells, ranks: ranksOf({...schema, columns: []}, name, cells)}] : []
  }
  const own = (role: Role) =>
    answer.columns
      .filter(name => compared.includes(name) === (role === 'compared'))
      .map(name => {
        const cells = rows.map(({values}) => values[name]!)
        return {name, role, cells, ranks: ranksOf(typed, name, cells)}
      })
  const columns = [
    ...(['owner', 'row', 'layer'] as const).flatMap(name => added(name, 'identity', row => row[name])),
    ...own('compared'),
    ...compared.flatMap(name => added(`distance in ${name}`, 'distance', ({distances}) => distances?.[name])),
    ...added('total distance', 'distance', ({score}) => score),
    ...own('other'),
  ]
  const {svg, rows: marks} = plotWithin(plot, width)
  return {
    title: titleOf(answer),
    isCut: answer.more,
    notices: tieOf(answer),
    csv: formatCsv(answer.columns, rows, {distances: true}),
    body: {
      columns: columns.map(({name, role}) => ({name, role})),
      rows: marks.map((mark, index) => ({
        ...mark,
        index,
        cells: columns.map(({cells}) => cells[index]!),
        ranks: columns.map(({ranks}) => ranks[index] ?? null),
      })),
      plot: svg,
    },
  }
}

/** Nobody learns whether a row that was not returned ties too. */
function tieOf({rows}: Answer): string[] {
  const tied = rows.filter(({score}) => score !== undefined && score === rows.at(-1)!.score).length
  return tied > 1
    ? [`${count(tied, 'row')} tie for the last place. Others that tie with them may have been left out.`]
    : []
}

/** A column that cannot be queried has no type, and sorts as numbers only if all its cells are plain ones. */
function ranksOf(schema: Schema, name: string, cells: readonly string[]): (number | null)[] {
  const missing = MissingMarkers.of(schema)
  const column = schema.columns.find(column => column.name === name)
  if (column && 'scale' in column)
    return cells.map(cell => missing.read(column, cell)).map(value => (value ? toFloat(value) : null))
  const numbers = cells.map(cell => (missing.has(cell.trim()) ? null : Number(cell)))
  return column || numbers.some(Number.isNaN) ? [] : numbers
}
