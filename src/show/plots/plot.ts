/** An answer and its query as SVG: a scatter plot for one or two columns, and parallel coordinates for more. */
import {count} from '../../base/text/wording.js'
import type {AnswerRow} from '../../search/query/answer.js'
import {findColumn, type Question} from '../../search/query/question.js'
import type {Column, Schema} from '../../table/schema.js'
import type {Table} from '../../table/table.js'
import {figure, FIGURE_WIDTH} from '../figures/figure.js'
import {tag} from '../figures/markup.js'
import {CellReader, readersOf} from './cell-reader.js'
import {dimensionsOf, type Dimension} from './dimensions.js'
import {framedAxes} from './framing.js'
import {MARK_STYLE, nameOf, type Mark, type Point} from './marks.js'
import {parallel} from './parallel.js'
import {rowList, tiesOf} from './row-list.js'
import {scatter} from './scatter.js'
import {colourOf, seriesOf} from './series.js'

export interface Plot {
  readonly schema: Schema
  /** Of a joint table, each owner's own schema. */
  readonly sources?: Parameters<typeof readersOf>[1]
  readonly question: Question
  readonly answer: {readonly rows: readonly AnswerRow[]; readonly more: boolean; readonly stats: {readonly n: number}}
  /** Only for whoever holds the file: its other rows are drawn in grey. */
  readonly table?: Pick<Table, 'rows' | 'names' | 'cells'> | undefined
}

export const titleOf = ({rows, more, stats}: Plot['answer']) =>
  `${more ? 'Part of the answer' : 'The answer'}: ${rows.length.toLocaleString('en-US')} of ${count(stats.n, 'row')}`

/** A file that stands alone, with a title and the list of its rows. */
export const plotOf = (plot: Plot): string => draw(plot).svg

/** For a page, which has its own title and list. `rows` gives each row's colour, and its mark's key if marks have keys. */
export const plotWithin = (plot: Plot, width: number) => draw(plot, width)

function draw({schema, sources, question, answer, table}: Plot, pageWidth?: number) {
  const groups = (question.by ?? []).map(name => schema.columns[findColumn(schema, name)]!)
  const readerOf = readersOf(schema, sources)
  const {rows} = answer
  const dimensions = inDrawnOrder(dimensionsOf(schema, question), rows, readerOf)
  const added = (['layer', 'owner'] as const).filter(name => rows[0]?.[name] !== undefined)
  const told = [...new Set([...groups, ...dimensions].map(({name}) => name))]
  const {lookOf, legend} = seriesOf([
    ...(groups.length > 0 ? [groupsOf(rows, groups, readerOf)] : []),
    ...added.map(name => rows.map(row => (name === 'layer' ? `layer ${row.layer!}` : row.owner!))),
  ])
  const chosen = rows.map((row, index) => ({
    row: row.row,
    index,
    values: dimensions.map(dimension => dimension.valueOf(row.values[dimension.name]!, readerOf(row))),
    cells: [...added.map(name => String(row[name])), ...told.map(name => row.values[name]!)],
    look: lookOf(index),
  }))
  const rest = table ? otherRows(table, new CellReader(schema), dimensions, new Set(rows.map(({row}) => row))) : []
  const axes = framedAxes(
    dimensions,
    chosen.map(({values}) => values),
    rest.map(({values}) => values),
  )
  const others = rest.filter(({values}) => axes.every(({shows}, at) => shows(values[at]!)))
  const chart = (axes.length > 2 ? parallel : scatter)({axes, chosen, others, width: pageWidth ?? FIGURE_WIDTH})

  const names = [...added, ...told]
  const list = pageWidth || rows.length === 0 ? undefined : rowList(chart, names)
  const marks = chart.marks.map((mark, at) => {
    const attributes = {class: 'row', tabindex: list && 0, 'data-rows': mark.rows.map(({index}) => index).join(' ')}
    return tag('g', attributes, tag('title', {}, tipOf(mark, names)), mark.drawing, list?.drawings[at])
  })
  const caption = [
    question.where?.length && `where ${question.where.join(' and ')}`,
    groups.length > 0 && `for each ${groups.map(({name}) => name).join(' and ')}`,
    others.length < rest.length && `${count(rest.length - others.length, 'other row')} out of view`,
  ]
  const heading = {
    title: pageWidth ? '' : titleOf(answer),
    caption: caption.filter(Boolean).join(' · '),
    legend: [...legend, ...chart.legend],
    width: chart.width + (list?.width ?? 0),
    style: MARK_STYLE,
  }
  const svg = figure(heading, Math.max(chart.height, list?.height ?? 0), top =>
    tag(
      'g',
      {transform: `translate(0 ${top})`},
      chart.background,
      list?.heads,
      tag('g', {class: 'rows'}, marks),
      chart.foreground,
    ),
  )
  const keys = new Map(chart.isKeyed ? chart.marks.flatMap(({rows, key}) => rows.map(({index}) => [index, key])) : [])
  return {svg, rows: chosen.map(({index, look}) => ({colour: colourOf(look), key: keys.get(index)}))}
}

/** Lines are labelled at the last axis. If it has them meet in a few points, the one that parts them best takes its place. */
function inDrawnOrder(dimensions: Dimension[], rows: readonly AnswerRow[], readerOf: (row: AnswerRow) => CellReader) {
  const distinct = dimensions.map(
    one => new Set(rows.map(row => one.valueOf(row.values[one.name]!, readerOf(row)))).size,
  )
  const best = distinct.indexOf(Math.max(...distinct))
  if (dimensions.length <= 2 || 2 * distinct.at(-1)! >= distinct[best]!) return dimensions
  return [...dimensions.toSpliced(best, 1), dimensions[best]!]
}

/** Each row's group, as the first of its rows spells it. A number or a single letter says little without its column's name. */
function groupsOf(rows: readonly AnswerRow[], columns: readonly Column[], readerOf: (row: AnswerRow) => CellReader) {
  const names = new Map<string, string>()
  return rows.map(row => {
    const cells = columns.map(({name}) => row.values[name]!.trim())
    const group = columns.map((column, at) => readerOf(row).stored(column, cells[at]!)).join()
    const words = cells.map((cell, at) => (/\p{L}{2}/u.test(cell) ? cell : `${columns[at]!.name} ${cell}`))
    return names.get(group) ?? names.set(group, words.join(', ')).get(group)!
  })
}

const tipOf = (mark: Mark, names: readonly string[]) =>
  tiesOf(mark)
    .map(tie => [nameOf(tie), ...names.map((name, at) => `${name}: ${tie[0]!.cells[at]!}`)].join(' · '))
    .join('; ')

/** A row that the query leaves out for a missing cell has no place. */
function otherRows(
  table: NonNullable<Plot['table']>,
  reader: CellReader,
  dimensions: readonly Dimension[],
  chosen: ReadonlySet<number>,
) {
  const columns = dimensions.map(({name}) => table.cells[table.names.indexOf(name)]!)
  const points: Point[] = []
  for (let index = 0; index < table.rows; index++) {
    const values = dimensions.map((dimension, at) => dimension.valueOf(columns[at]![index]!, reader))
    const hasPlace = dimensions.every(({missingAt}, at) => missingAt !== undefined || !Number.isNaN(values[at]))
    if (hasPlace && !chosen.has(index + 1)) points.push({row: index + 1, values})
  }
  return points
}
