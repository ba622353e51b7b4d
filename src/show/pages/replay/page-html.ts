/** The protocol's page as one file: its script, its style, the diagrams and, for a replay, the trace. */
import {DIAGRAM_STYLE, diagramsOf, type Diagram} from '../../statecharts/diagram.js'
import type {Statechart} from '../../statecharts/statechart.js'
import type {TraceLine} from '../../traces/trace.js'
import {htmlOf} from '../html.js'

export interface PageData {
  readonly diagrams: readonly Diagram[]
  readonly diagramStyle: string
  /** Absent on a live page, which takes it from the server. */
  readonly trace?: readonly TraceLine[] | undefined
}

export async function pageHtml(charts: readonly Statechart[], trace?: readonly TraceLine[]): Promise<string> {
  const data: PageData = {diagrams: await diagramsOf(charts), diagramStyle: DIAGRAM_STYLE, trace}
  return htmlOf('replay', `secure-skyline: ${trace ? 'replay' : 'live'}`, data)
}
