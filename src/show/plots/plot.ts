/** An answer and its query as an SVG file: a scatter plot for one or two columns, and parallel coordinates for more. */
import type {AnswerRow} from '../../search/query/answer.js'
import {findColumn, type Question} from '../../search/query/question.js'
import type {Schema} from '../../table/schema.js'
import type {Table} from '../../table/table.js'
import {count} from '../../base/text/wording.js'
import {axisTitle, plane, PLANE_HEIGHT, spaced, type Axis} from './axes.js'
import {figure, FIGURE_WIDTH, fitted, hueOf, PADDING, widthOf, type Heading} from '../figures/figure.js'
import {rounded, tag} from '../figures/markup.js'
import {dimensionsOf, type Dimension, type Wanted} from './plot-axes.js'
import {dots, labelOf, lines, ROW_STYLE, tiesOf, written, type Place} from './plot-rows.js'
import {scaleOver} from './scales.js'

export interface Plot {
  readonly schema: Schema
  readonly question: Question
  readonly answer: {readonly rows: readonly AnswerRow[]; readonly more: boolean; readonly stats: {readonly n: number}}
  /** Only for whoever holds the file: its other rows are drawn in grey. */
  readonly table?: Pick<Table, 'rows' | 'names' | 'cells'> | undefined
  /** For a plot within a page: the pixels that it has. The page gives it its title. */
  readonly width?: number | undefined
}

/** A row's number, and its value in each dimension. */
interface Point {
  readonly row: number
  readonly values: readonly number[]
}

interface Scene {
  readonly heading: Omit<Heading, 'legend'> & {readonly width: number}
  readonly axes: readonly (Axis & Dimension & Wanted)[]
  readonly chosen: readonly (Point & {readonly tip: string})[]
  readonly others: readonly Point[]
}

/** More grey lines than this only make a grey wall. */
const MAX_GREY_LINES = 1500
const [ANSWER, QUERY] = [hueOf(0), hueOf(1)]
const DIAMOND = 'm0-8l8 8l-8 8l-8-8z'

export const titleOf = ({rows, more, stats}: Plot['answer']) =>
  `${more ? 'Part of the answer' : 'The answer'}: ${rows.length.toLocaleString('en-US')} of ${count(stats.n, 'row')}`

export function plotOf({schema, question, answer, table, width}: Plot): string {
  const dimensions = dimensionsOf(schema, question)
  const groups = (question.by ?? []).map(name => schema.columns[findColumn(schema, name)]!)
  const told = [...groups, ...dimensions].map(({name}) => name)
  const chosen = answer.rows.map(({row, values}) => ({
    row,
    values: dimensions.map(dimension => dimension.valueOf(values[dimension.name]!)),
    tip: [`row ${row}`, ...told.map(name => `${name}: ${values[name]!}`)].join(' · '),
  }))
  const others = table ? otherRows(table, dimensions, new Set(chosen.map(({row}) => row))) : []
  const axes = dimensions.map((dimension, at) => ({
    ...dimension,
    ...dimension.fit([...chosen, ...others].map(({values}) => values[at]!)),
    title: `${dimension.name} (${dimension.wish})`,
  }))
  const heading = {
    title: width ? '' : titleOf(answer),
    caption: [
      ...(question.where?.length ? [`where ${question.where.join(' and ')}`] : []),
      ...groups.map(({name}) => `for each ${name}`),
    ].join(', '),
    width: width ?? FIGURE_WIDTH,
    style: ROW_STYLE,
  }
  return (axes.length > 2 ? parallelCoordinates : scatter)({heading, axes, chosen, others})
}

/** A row that lacks a compared cell has no place. */
function otherRows(table: NonNullable<Plot['table']>, dimensions: readonly Dimension[], chosen: ReadonlySet<number>) {
  const columns = dimensions.map(({name}) => table.cells[table.names.indexOf(name)]!)
  const points: Point[] = []
  for (let index = 0; index < table.rows; index++) {
    const values = dimensions.map((dimension, at) => dimension.valueOf(columns[at]![index]!))
    if (!chosen.has(index + 1) && !values.some(Number.isNaN)) points.push({row: index + 1, values})
  }
  return points
}

const diamonds = (places: readonly string[]) =>
  tag('path', {class: `mark query ${QUERY}`, d: places.map(place => `M${place}${DIAMOND}`).join('')})
const dashes = (d: string) => tag('path', {class: `line ${QUERY}`, 'stroke-dasharray': '4 5', d})

/** The box within which the distances are zero. */
const stretch = ([left, bottom]: Place, [right, top]: Place) =>
  tag('path', {
    class: `line range ${QUERY}`,
    style: 'stroke-width:10;fill:currentColor;opacity:.22',
    d: `M${written([left, bottom])}H${rounded(right)}V${rounded(top)}H${rounded(left)}z`,
  })

/** With one column, the rows are spread out by their numbers. */
function scatter({heading, axes: [x, second], chosen, others}: Scene): string {
  const rows = [0, 5, ...[...chosen, ...others].map(({row}) => row)]
  const y = second ?? {title: 'row', ...scaleOver(rows)}
  const specks = (d: string, width: number) => tag('path', {class: 'line others', style: `stroke-width:${width}`, d})
  const legend = [
    {sample: tag('circle', {class: `mark ${ANSWER}`, r: 4}), label: 'answer'},
    {sample: second ? tag('path', {class: `mark ${QUERY}`, d: `M0 0${DIAMOND}`}) : dashes('M-9 0H9'), label: 'query'},
    ...(others.length > 0 ? [{sample: tag('circle', {class: 'mark others', r: 3}), label: 'other rows'}] : []),
  ]
  return figure({...heading, legend}, PLANE_HEIGHT, top => {
    const {drawing, at} = plane(x!, y, top, heading.width)
    const placeOf = ({row, values}: Point) => at(values[0]!, values[1] ?? row)
    const ends = (axis: Wanted | undefined) =>
      axis?.range ?? [axis?.query ?? y.ticks[0]!.value, axis?.query ?? y.ticks.at(-1)!.value]
    const [across, up] = [ends(x), ends(second)]
    // One speck a pixel keeps the file small, whatever the table's size.
    const grey = new Set(others.map(point => `M${placeOf(point).map(Math.round).join(' ')}h0`))
    return [
      drawing,
      [x, second].some(axis => axis?.range) && stretch(at(across[0], up[0]), at(across[1], up[1])),
      grey.size > 0 && specks([...grey].join(''), grey.size > 2000 ? 2 : grey.size > 100 ? 3.5 : 6),
      second
        ? diamonds([written(at(x!.query, second.query))])
        : dashes(`M${[y.ticks[0]!, y.ticks.at(-1)!].map(({value}) => written(at(x!.query, value))).join('L')}`),
      dots(tiesOf(chosen.map(point => ({...point, places: [placeOf(point)]}))), ANSWER, heading.width),
    ]
  })
}

function parallelCoordinates({heading, axes, chosen, others}: Scene): string {
  const labelWidth = Math.max(...axes.flatMap(({ticks}) => ticks.map(({label}) => widthOf(label))), 0)
  const gap = Math.max(2 * labelWidth + 28, 120, (heading.width - 2 * PADDING - 60) / axes.length)
  const high = 10
  const low = PLANE_HEIGHT - PADDING - 46
  const across = (at: number) => PADDING + gap * (at + 0.5)
  const up = (at: number, value: number) => low - axes[at]!.place(value) * (low - high)
  const placesOf = (values: readonly number[]) => values.map((value, at) => [across(at), up(at, value)] as const)
  const ties = tiesOf(chosen.map(point => ({...point, places: placesOf(point.values)})))
  const margin = ties.reduce((most, tie) => Math.max(most, widthOf(labelOf(tie)) + 30 - gap / 2), PADDING)
  const stride = Math.ceil(others.length / MAX_GREY_LINES)
  const sample = (kind: string) => tag('path', {class: `line ${kind}`, d: 'M-9 0H9'})
  const legend = [
    {sample: sample(ANSWER), label: 'answer'},
    {sample: dashes('M-9 0H9'), label: 'query'},
    ...(others.length > 0
      ? [{sample: sample('others'), label: stride > 1 ? `1 in ${stride} of the other rows` : 'other rows'}]
      : []),
  ]
  const bundle = (kind: string, size: number, width: number) => {
    const opacity = Math.min(0.9, Math.max(0.1, 4 / Math.sqrt(size))).toFixed(2)
    return {class: `line ${kind}`, style: `stroke-width:${width};stroke-opacity:${opacity}`}
  }
  const grey = others
    .filter((_, index) => index % stride === 0)
    .map(({values}) => tag('path', {d: `M${placesOf(values).map(written).join('L')}`}))
  const query = placesOf(axes.map(axis => axis.query)).map(written)
  return figure({...heading, legend, width: Math.ceil(PADDING + gap * axes.length + margin)}, PLANE_HEIGHT, top =>
    tag('g', {transform: `translate(0 ${top})`}, [
      grey.length > 0 && tag('g', bundle('others', grey.length, 1), grey),
      ties.length > 0 && tag('g', bundle(`rows answer ${ANSWER}`, ties.length, 1.5), lines(ties, [high, low])),
      axes.map(({range}, at) => range && stretch([across(at), up(at, range[0])], [across(at), up(at, range[1])])),
      dashes(`M${query.join('L')}`),
      axes.map(({name, wish, ticks}, at) => [
        tag('path', {class: 'axis', d: `M${rounded(across(at))} ${high}V${low}`}),
        spaced(ticks, value => up(at, value), 16).map(({at: y, label}) => [
          tag('path', {class: 'axis', d: `M${written([across(at), y])}h-4`}),
          tag('text', {class: 'haloed', x: across(at) - 10, y: y + 4, 'text-anchor': 'end'}, label),
        ]),
        axisTitle(name, gap - 8, `translate(${written([across(at), low + 28])})`),
        tag('text', {class: 'caption', x: across(at), y: low + 45, 'text-anchor': 'middle'}, fitted(wish, gap - 4)),
      ]),
      diamonds(query),
    ]),
  )
}
