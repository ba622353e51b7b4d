/** A statechart as SVG. Graphviz places the states and routes the arrows; the shapes are ours, so that CSS can light them. */
import {instance, type Graph, type Viz} from '@viz-js/viz'
import {widthOf, wrapped} from '../figures/figure.js'
import {rounded, tag, type Content, type Markup} from '../figures/markup.js'
import {arrowsOf, endsEarly, inWords, reveals, type Arrow, type ChartState, type Statechart} from './statechart.js'

export interface Diagram {
  readonly chart: Statechart
  readonly width: number
  readonly height: number
  /** With their labels. */
  readonly arrows: Markup
  readonly states: readonly {readonly name: string; readonly drawing: Markup}[]
}

/** For an element of the class `diagram`, in which each state has the class `state`. Its colours are those of whatever holds it. */
export const DIAGRAM_STYLE = `
.diagram text{font-size:12px;text-anchor:middle;fill:var(--ink)}
.diagram .state rect{fill:var(--paper);stroke:var(--grey)}
.diagram .early rect{stroke-dasharray:3 2}
.diagram .early text,.diagram .aside{fill:var(--soft)}
.diagram .aside{font-size:10px;font-style:italic}
.diagram .arrow{fill:none;stroke:var(--grey);stroke-width:1.25}
.diagram .head{fill:var(--grey)}
.reveals{fill:#e8950c;stroke:var(--paper);stroke-width:1.5}`

type Edge = NonNullable<Graph['edges']>[number]
type Point = readonly [x: number, y: number]

/** The parts of Graphviz's JSON that are used. Points are written `x,y`, with y upward. */
interface GraphvizOutput {
  bb: string
  objects: {name: string; pos: string}[]
  edges: {pos: string; dir?: string; label?: string; lp?: string}[]
}

const [START, ANY] = ['(start)', '(any)']
const ANY_STEP = 'at any step'
const [STATE_HEIGHT, NAME_LINE, NAME_WIDTH] = [26, 13, 128]
const [LABEL_SIZE, LABEL_LINE, LABEL_WIDTH] = [10, 11, 84]
const MARGIN = 6
const POINTS_AN_INCH = 72

export async function diagramsOf(charts: readonly Statechart[]): Promise<Diagram[]> {
  const graphviz = await instance()
  return charts.map(chart => diagramOf(graphviz, chart))
}

const wordsOf = ({name}: ChartState) => wrapped(inWords(name), NAME_WIDTH)
const widthOfState = (state: ChartState) => Math.ceil(Math.max(...wordsOf(state).map(line => widthOf(line, 11)))) + 20
const heightOfState = (state: ChartState) => STATE_HEIGHT + (wordsOf(state).length - 1) * NAME_LINE
const linesOf = (label: string) => wrapped(label, LABEL_WIDTH, LABEL_SIZE)

function diagramOf(graphviz: Viz, chart: Statechart): Diagram {
  const [early, main] = [chart.states.filter(endsEarly), chart.states.filter(state => !endsEarly(state))]
  const arrows = [{from: START, to: chart.initial, label: ''}, ...arrowsOf(chart)]
  const layout = layOut(graphviz, main, arrows)
  const [, , graphWidth, graphHeight] = layout.bb.split(',').map(Number) as [0, 0, number, number]
  const earlyWidth = early.reduce((sum, state) => sum + widthOfState(state) + MARGIN, -MARGIN)
  const width = Math.ceil(Math.max(graphWidth, earlyWidth, 96)) + 2 * MARGIN
  const point = (text: string): Point => {
    const [x, y] = text.split(',').slice(-2).map(Number) as [number, number]
    return [rounded(x + (width - graphWidth) / 2), rounded(graphHeight - y + MARGIN)]
  }

  const states = main.map(state => stateAt(point(layout.objects.find(({name}) => name === state.name)!.pos), state))
  const labels = layout.objects.map(({name, pos}) => {
    const [x, y] = point(pos)
    if (name === START) return tag('circle', {class: 'head', cx: x, cy: y, r: 4})
    return !main.some(state => state.name === name) && labelAt([x, y], linesOf(arrows[Number(name)]?.label ?? ANY_STEP))
  })
  const edges = layout.edges.map(({pos, dir, label = '', lp}) => {
    // A pointed edge gives its tip first, and then a spline that stops short of it.
    const points = pos.split(' ').map(point)
    if (dir === 'none') return curve(points)
    const loopLabel = lp !== undefined && labelAt(point(lp), label.split('\n'))
    return [curve(points.slice(1)), arrowhead(points.at(-1)!, points[0]!), loopLabel]
  })

  let height = Math.ceil(graphHeight) + 2 * MARGIN
  let left = (width - earlyWidth) / 2
  const ends = early.map(state => {
    const centre = left + widthOfState(state) / 2
    left += widthOfState(state) + MARGIN
    return stateAt([centre, height + 18 + STATE_HEIGHT / 2], state)
  })
  if (ends.length > 0) {
    labels.push(tag('text', {class: 'aside', x: width / 2, y: height + 10}, 'or it ends early'))
    height += 18 + STATE_HEIGHT + MARGIN
  }
  return {chart, width, height, arrows: tag('g', {}, edges, labels), states: [...states, ...ends]}
}

/** A label is a node that its arrow passes through, so that it cannot be taken for a neighbour's. A loop's stands beside it. */
function layOut(graphviz: Viz, states: readonly ChartState[], arrows: readonly Arrow[]): GraphvizOutput {
  const spine = longestPath(arrows, [START])
  const box = (name: string, width: number, height: number) => ({
    name,
    attributes: {width: width / POINTS_AN_INCH, height: height / POINTS_AN_INCH},
  })
  const nodes = [
    box(START, 8, 8),
    ...states.map(state => box(state.name, widthOfState(state), heightOfState(state))),
    ...(arrows.some(({from}) => from === undefined) ? [box(ANY, widthOf(ANY_STEP, LABEL_SIZE), 16)] : []),
  ]
  const edges = arrows.flatMap(({from: tail = ANY, to: head, label}, index): Edge[] => {
    const weight = spine[spine.indexOf(head) - 1] === tail ? 20 : 1
    if (!label) return [{tail, head, attributes: {weight, minlen: 2}}]
    const [name, lines] = [String(index), linesOf(label)]
    if (tail === head) return [{tail, head, attributes: {label: lines.join('\n')}}]
    nodes.push(box(name, Math.max(...lines.map(line => widthOf(line, LABEL_SIZE - 1))), lines.length * LABEL_LINE + 2))
    // Where several labelled arrows meet, others may have to cross between the labels and the state.
    const isCrowded = arrows.filter(other => other.to === head && other.label).length > 1
    return [
      {tail, head: name, attributes: {weight, dir: 'none'}},
      {tail: name, head, attributes: {weight, minlen: isCrowded ? 3 : 1}},
    ]
  })
  return graphviz.renderJSON({
    graphAttributes: {ranksep: 0.12, nodesep: 0.16},
    nodeAttributes: {shape: 'box', fixedsize: true, label: ''},
    edgeAttributes: {arrowsize: 0.5, fontname: 'Courier', fontsize: LABEL_SIZE},
    nodes,
    edges,
  }) as GraphvizOutput
}

/** The machine's main line, which is drawn straight. A machine is small enough to try every path. */
function longestPath(arrows: readonly Arrow[], path: readonly string[]): readonly string[] {
  return arrows
    .filter(({from, to}) => from === path.at(-1) && !path.includes(to))
    .map(({to}) => longestPath(arrows, [...path, to]))
    .reduce((longest, other) => (other.length > longest.length ? other : longest), path)
}

function stateAt([x, y]: Point, state: ChartState): Diagram['states'][number] {
  const [width, height] = [widthOfState(state), heightOfState(state)]
  const top = y - height / 2
  const outline = (shift: number) => ({
    x: x - width / 2 + shift,
    y: top + shift,
    width,
    height,
    rx: state.final ? STATE_HEIGHT / 2 : 6,
  })
  const drawing = tag(
    'g',
    {class: endsEarly(state) ? 'early' : undefined},
    tag('title', {}, state.description),
    state.runs.length > 0 && tag('rect', outline(3)),
    tag('rect', outline(0)),
    wordsOf(state).map((line, index) => tag('text', {x, y: top + 17 + index * NAME_LINE}, line)),
    reveals(state) && tag('circle', {class: 'reveals', cx: x + width / 2 - 3, cy: top + 2, r: 4.5}),
  )
  return {name: state.name, drawing}
}

function curve([start, ...controls]: readonly Point[]): Markup {
  return tag('path', {class: 'arrow', d: `M${start!.join(',')}C${controls.map(point => point.join(',')).join(' ')}`})
}

function arrowhead([x, y]: Point, tip: Point): Markup {
  const [dx, dy] = [(tip[0] - x) / 2.2, (tip[1] - y) / 2.2]
  const corners = [tip, [x - dy, y + dx], [x + dy, y - dx]].map(corner => corner.map(rounded).join(','))
  return tag('path', {class: 'head', d: `M${corners.join('L')}z`})
}

function labelAt([x, y]: Point, lines: readonly string[]): Content {
  const top = y + 3 - ((lines.length - 1) * LABEL_LINE) / 2
  return lines.map((line, index) => tag('text', {class: 'aside', x, y: top + index * LABEL_LINE}, line))
}
