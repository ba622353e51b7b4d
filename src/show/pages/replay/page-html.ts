/** The protocol's page as one file: its script, its style, the diagrams and, for a replay, the trace. */
import {DIAGRAM_STYLE, diagramsOf} from '../../statecharts/diagram.js'
import {Markup, tag} from '../../figures/markup.js'
import {built, htmlOf} from '../served-page.js'
import type {Statechart} from '../../statecharts/statechart.js'
import type {TraceLine} from '../../traces/trace.js'

export interface PageData {
  readonly diagrams: readonly {chart: Statechart; width: number; height: number; drawing: string}[]
  /** Absent on a live page, which takes it from the server. */
  readonly trace?: readonly TraceLine[] | undefined
}

export async function pageHtml(charts: readonly Statechart[], trace?: readonly TraceLine[]): Promise<string> {
  const [script, style] = [
    await built('#pages/replay/main.js'),
    (await built('#pages/replay/page.css')) + DIAGRAM_STYLE,
  ]
  const diagrams = (await diagramsOf(charts)).map(diagram => ({...diagram, drawing: diagram.drawing.source}))
  // No `<` is left with which a trace could end the element that holds it.
  const data = JSON.stringify({diagrams, trace} satisfies PageData).replaceAll('<', '\\u003c')
  const body = tag('script', {type: 'application/json', id: 'data'}, new Markup(data))
  return htmlOf({title: `secure-skyline: ${trace ? 'replay' : 'live'}`, script, style, connects: !trace, body})
}
