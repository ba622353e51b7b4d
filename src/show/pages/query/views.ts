/** A schema, an explanation and an answer, made ready for the page, which then needs no knowledge of how cells are written. */
import {tabulate} from '../../output/answer.js'
import {formatCsv} from '../../output/csv.js'
import type {Answer} from '../../../search/query/answer.js'
import type {Explanation} from '../../../search/query/explanation.js'
import {goalsOf} from '../../../search/query/question.js'
import {figuresInWords} from '../../../table/describe.js'
import type {Column, Schema} from '../../../table/schema.js'
import {toFloat} from '../../../table/values/decimal.js'
import {MissingMarkers} from '../../../table/values/notation.js'
import {duration} from '../../../base/text/duration.js'
import {plotOf, titleOf, type Plot} from '../../plots/plot.js'
import type {AnswerView, ColumnView, Preview} from './messages.js'

export function columnViews({names, columns}: Schema, reasonFor: (name: string) => string | undefined): ColumnView[] {
  return names.map(name => {
    const column = columns.find(column => column.name === name)
    if (!column) return {name, reason: reasonFor(name)}
    const {range, categories, sd} = column.figures ?? {}
    return {
      name,
      type: typeOf(column),
      unit: column.type === 'number' ? column.unit : undefined,
      categories: column.type === 'category' ? column.categories : categories,
      range,
      spread: sd ? figuresInWords(column).split(', sd ').at(-1) : undefined,
    }
  })
}

function typeOf(column: Column): ColumnView['type'] {
  if (column.type === 'date' && column.counts === 'seconds') return 'moment'
  return column.type === 'category' ? 'ordered' : column.type
}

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

/** The compared columns come first, and then the distances. @param schema with every column that can be queried */
export function answerView(plot: Plot & {answer: Answer}, schema: Schema): Omit<AnswerView, 'command'> {
  const {answer, question} = plot
  const [header, ...lines] = tabulate(answer.columns, answer.rows, {distances: true}).map(line => line.slice(1))
  const compared = goalsOf(question).map(({name}) => name)
  const measures = [
    ...Object.keys(answer.rows[0]?.distances ?? {}).map(name => `distance in ${name}`),
    'total distance',
  ]
  const columns = header!
    .map((name, at) => {
      const cells = lines.map(line => line[at]!)
      const isDistance = at >= answer.columns.length
      const label = isDistance ? measures[at - answer.columns.length]! : name
      return {name: label, isDistance, isCompared: compared.includes(name), cells, keys: keysOf(schema, name, cells)}
    })
    .sort((a, b) => Number(b.isCompared) - Number(a.isCompared) || Number(b.isDistance) - Number(a.isDistance))
  return {
    title: titleOf(answer),
    columns: columns.map(({name, isCompared, isDistance}) => ({name, isCompared, isDistance})),
    rows: answer.rows.map(({row}, at) => ({
      row,
      cells: columns.map(({cells}) => cells[at]!),
      keys: columns.map(({keys}) => keys[at] ?? null),
    })),
    queryMs: answer.stats.queryMs,
    plot: plotOf(plot),
    csv: formatCsv(answer.columns, answer.rows, {distances: true}),
  }
}

/** A column that cannot be queried has no type, and sorts as numbers only if all its cells are plain ones. */
function keysOf(schema: Schema, name: string, cells: readonly string[]): (number | null)[] {
  const missing = MissingMarkers.of(schema)
  const column = schema.columns.find(column => column.name === name)
  if (column && 'scale' in column)
    return cells.map(cell => missing.read(column, cell)).map(value => (value ? toFloat(value) : null))
  const numbers = cells.map(cell => (missing.has(cell.trim()) ? null : Number(cell)))
  return column || numbers.some(Number.isNaN) ? [] : numbers
}
