/** The protocol's page as one file: its script, its style, the diagrams and, for a replay, the trace. */
import {DIAGRAM_STYLE, diagramsOf, type Diagram} from '../../statecharts/diagram.js'
import {narrowedTo, type Statechart} from '../../statecharts/statechart.js'
import type {TraceLine} from '../../traces/trace.js'
import {htmlOf} from '../html.js'

export interface PageData {
  readonly diagrams: readonly Diagram[]
  readonly diagramStyle: string
  /** Absent on a live page, which takes it from the server. */
  readonly trace?: readonly TraceLine[] | undefined
}

export async function pageHtml(charts: readonly Statechart[], trace?: readonly TraceLine[]): Promise<string> {
  const data: PageData = {
    diagrams: await diagramsOf(trace ? chartsOf(trace, charts) : charts),
    diagramStyle: DIAGRAM_STYLE,
    trace,
  }
  return htmlOf('replay', `secure-skyline: ${trace ? 'replay' : 'live'}`, data)
}

/** A whole chart would be too small to read in its card, and a finished trace says which states matter. */
function chartsOf(trace: readonly TraceLine[], charts: readonly Statechart[]): Statechart[] {
  const declared = trace.filter(line => 'machine' in line)
  return charts.map(chart => {
    const entered = declared.filter(({machine}) => machine === chart.name).map(({state}) => state)
    return entered.length > 0 ? narrowedTo(chart, new Set(entered)) : chart
  })
}
