/** The script of the protocol's page. It shows the trace that the page holds, or else follows the server that sent it. */
import {tag} from '../../../figures/markup.js'
import type {PageData} from '../../replay/page-html.js'
import {inWords} from '../../../statecharts/statechart.js'
import type {Header, TraceLine} from '../../../traces/trace.js'
import {find, show} from './dom.js'
import {Panel} from './panel.js'
import {Phases} from './phases.js'
import {Player} from './player.js'
import {Sequence} from './sequence.js'
import {Timeline} from './timeline.js'

const data = JSON.parse(find(document, '#data').textContent) as PageData
const diagrams = new Map(data.diagrams.map(diagram => [diagram.chart.name, diagram]))
const charts = new Map(data.diagrams.map(({chart}) => [chart.name, chart]))

show(
  document.body,
  tag(
    'header',
    {class: 'masthead'},
    tag('h1', {}, 'secure-skyline'),
    tag('span', {class: 'status', role: 'status'}, 'replay'),
    tag('span', {class: 'mode'}),
    tag(
      'span',
      {class: 'legend soft'},
      tag('span', {}, tag('i', {class: 'dot'}), 'a server learns something'),
      tag('span', {}, tag('i', {class: 'stack'}), 'runs a machine of its own'),
    ),
  ),
  tag('main'),
)

let current: {timeline: Timeline; player: Player} | undefined

function begin(header: Header): NonNullable<typeof current> {
  const timeline = new Timeline(charts, header)
  const seek = (time: number) => player.seek(time)
  const panels = [...timeline.tracks.keys()].map(party => new Panel(party, timeline, diagrams))
  const views = [...panels, new Sequence(timeline, seek), new Phases(timeline, seek)]
  const player = new Player(timeline, !data.trace, (time, until, isAsked) => {
    for (const view of views) view.moveTo(time, until, isAsked)
  })
  show(find(document, '.mode'), header.mode !== undefined && ['mode: ', tag('b', {}, header.mode)])
  const main = find(document, 'main')
  main.className = panels.length > 1 ? 'together' : 'alone'
  main.replaceChildren(player.element, ...views.map(({element}) => element))
  return {timeline, player}
}

/** A header, which only ever comes first, begins a new trace. */
function take(lines: readonly TraceLine[]): void {
  const [first] = lines
  const isNew = first !== undefined && 'format' in first
  if (isNew) current = begin(first)
  current?.timeline.append(lines.slice(isNew ? 1 : 0) as Exclude<TraceLine, Header>[])
  current?.player.refresh()
}

function follow(): void {
  const report = (status: string) => {
    const element = find(document, '.status')
    element.dataset['status'] = status
    show(element, status)
  }
  report('connecting')
  const events = new EventSource('events')
  events.addEventListener('open', () => report('live'))
  events.addEventListener('error', () => report('reconnecting'))
  events.addEventListener('message', event => {
    take(JSON.parse(event.data as string) as TraceLine[])
    const outcome = current?.timeline.outcome
    if (outcome !== undefined) report(outcome === 'done' ? 'finished' : inWords(outcome))
  })
  events.addEventListener('end', () => {
    events.close()
    report('ended')
    current?.player.finish()
  })
}

addEventListener('keydown', event => current?.player.press(event))
addEventListener('pointerdown', event => current?.player.hold(event))
for (const type of ['pointerup', 'pointercancel', 'blur']) addEventListener(type, () => current?.player.release())
if (data.trace) take(data.trace)
else follow()
