/** Statecharts as one SVG file: each machine's diagram, and beside it what its states say. */
import {DIAGRAM_STYLE, diagramsOf, type Diagram} from './diagram.js'
import {figure, PADDING, wrapped} from '../figures/figure.js'
import {Markup, tag, type Content} from '../figures/markup.js'
import {inWords, reveals, type Statechart} from './statechart.js'

const [NOTES_WIDTH, GUTTER, LINE_HEIGHT] = [560, 36, 16]

export async function chartSheet(charts: readonly Statechart[]): Promise<string> {
  const diagrams = await diagramsOf(charts)
  const column = Math.max(...diagrams.map(({width}) => width))
  const only = charts.length === 1 ? charts[0] : undefined
  let height = 0
  const sections = diagrams.map(diagram => {
    const top = height + (only ? 0 : 64)
    const {drawing, bottom} = section(diagram, column, top)
    height = bottom + PADDING
    return [!only && headingOf(diagram.chart, top), drawing]
  })
  const heading = {
    title: only?.name ?? 'The machines of secure-skyline',
    caption: only?.description,
    legend: [{sample: tag('circle', {class: 'reveals', r: 4.5}), label: 'a server learns something here'}],
    width: column + GUTTER + NOTES_WIDTH + 2 * PADDING,
  }
  return figure(heading, height, top => [
    tag('style', {}, new Markup(DIAGRAM_STYLE)),
    tag('g', {transform: `translate(${PADDING} ${top})`}, sections),
  ])
}

function headingOf({name, description}: Statechart, top: number): Content {
  return [tag('text', {class: 'title', y: top - 36}, name), tag('text', {class: 'caption', y: top - 17}, description)]
}

function section({chart, width, height, arrows, states}: Diagram, column: number, top: number) {
  const x = column + GUTTER
  let y = top
  const paragraph = (text: string, kind?: string) =>
    wrapped(text, NOTES_WIDTH, 11.2).map(line => tag('text', {class: kind, x, y: (y += LINE_HEIGHT)}, line))
  const notes = chart.states.map(state => {
    const {name, paper, runs, description, learns} = state
    const asides = [paper ?? [], runs.length > 0 ? `runs ${runs.join(' or ')}` : []].flat()
    const lines = [
      tag(
        'text',
        {x, y: (y += LINE_HEIGHT)},
        tag('tspan', {'font-weight': 600}, inWords(name)),
        tag('tspan', {class: 'caption', dx: 10}, asides.join(' · ')),
      ),
      paragraph(description),
      reveals(state) && tag('circle', {class: 'reveals', cx: x - 10, cy: y + LINE_HEIGHT - 4, r: 4.5}),
      paragraph(`What the servers learn · ${learns}`, 'caption'),
    ]
    y += 10
    return lines
  })
  const shapes = states.map(({name, drawing}) => tag('g', {class: 'state', 'data-state': name}, drawing))
  const transform = `translate(${(column - width) / 2} ${top})`
  return {
    drawing: [tag('g', {class: 'diagram', transform}, arrows, shapes), notes],
    bottom: Math.max(y, top + height),
  }
}
