/** An explanation and an answer, made ready for the page. */
import {duration} from '../../../base/text/duration.js'
import {count, list} from '../../../base/text/wording.js'
import type {Answer, AnswerRow, Figures} from '../../../search/query/answer.js'
import type {Explanation} from '../../../search/query/explanation.js'
import type {Schema} from '../../../table/schema.js'
import {toFloat} from '../../../table/values/decimal.js'
import {tabulate, tabulateFigures} from '../../output/answer.js'
import {csvLine} from '../../output/csv.js'
import {readersOf} from '../../plots/cell-reader.js'
import {dimensionsOf} from '../../plots/dimensions.js'
import {plotWithin, titleOf, type Plot} from '../../plots/plot.js'
import type {AnswerView, Preview, RowsView} from './messages.js'

export function previewOf(
  {learns: {client, c1, c2, broker}, estimate, notices}: Explanation,
  inPageWords: (message: string) => string,
): Omit<Preview, 'command'> {
  const [likely, worst] = [duration(estimate.seconds), duration(estimate.worst.seconds)]
  const both = c1.filter(line => c2.includes(line))
  const others = {'C1 alone': c1, 'C2 alone': c2, 'The broker': broker, You: client}
  return {
    servers: both.map(inPageWords),
    others: Object.entries(others).map(([who, lines]) => ({
      who,
      what: lines.filter(line => !both.includes(line)).map(inPageWords),
    })),
    notices: [
      `It should take ${likely} if the servers are side by side${worst === likely ? '' : `, and at worst ${worst}`}.`,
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
  const compared = [...new Set(dimensionsOf(schema, question).map(({name}) => name))]
  const readerOf = readersOf(
    {...schema, columns: [...known.columns, ...schema.columns]},
    plot.table ? [] : plot.sources,
  )
  const unitOf = (name: string) => (answer.units?.[name] ? ` (${answer.units[name]})` : '')
  type Role = RowsView['columns'][number]['role']
  const added = (name: string, role: Role, cellOf: (row: AnswerRow) => string | number | undefined) => {
    const cells = rows.map(row => String(cellOf(row) ?? ''))
    return cells.some(Boolean) ? [{name, role, cells, ranks: plainNumbers(cells)}] : []
  }
  const own = (role: Role) =>
    answer.columns
      .filter(name => compared.includes(name) === (role === 'compared'))
      .map(name => {
        const cells = rows.map(({values}) => values[name]!)
        const values = rows.map((row, at) => readerOf(row).value(name, cells[at]!))
        return {
          name,
          role,
          cells,
          ranks: values.some(Boolean) ? values.map(value => value && toFloat(value)) : plainNumbers(cells),
        }
      })
  const columns = [
    ...(['owner', 'row', 'layer'] as const).flatMap(name => added(name, 'identity', row => row[name])),
    ...own('compared'),
    ...compared.flatMap(name =>
      added(`distance in ${name}${unitOf(name)}`, 'distance', ({distances}) => distances?.[name]),
    ),
    ...added('total distance', 'distance', ({score}) => score),
    ...own('other'),
  ]
  const {svg, rows: marks} = plotWithin(plot, width)
  return {
    title: titleOf(answer),
    isCut: answer.more,
    notices: [...tieOf(answer), ...coverageOf(answer)],
    csv: tabulate(answer.columns, rows, {distances: true}).map(csvLine).join(''),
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

/** A column without a type sorts as numbers only if all its cells are plain ones. */
function plainNumbers(cells: readonly string[]): (number | undefined)[] {
  const numbers = cells.map(cell => (cell.trim() === '' ? undefined : Number(cell)))
  return numbers.some(Number.isNaN) ? [] : numbers
}

const coverageOf = ({owners}: Answer | Figures) => (owners ? [`It covers the rows of ${list(owners)}.`] : [])

export function figuresView(figures: Figures): View {
  const lines = tabulateFigures(figures)
  const {epsilon, stats} = figures
  return {
    title: `Figures from a table of ${count(stats.n, 'row')}`,
    isCut: false,
    notices: [
      `Each figure has noise in it, and is within its margin 19 times in 20. They cost an epsilon of ${epsilon}.`,
      ...coverageOf(figures),
    ],
    csv: lines.map(csvLine).join(''),
    body: {
      figures: lines.slice(1).map(([figure, column, value, margin, unit]) => ({
        name: column ? `${figure!} of ${column}` : figure!,
        value: value!,
        margin: `${margin!} ${unit!}`.trim(),
      })),
    },
  }
}
