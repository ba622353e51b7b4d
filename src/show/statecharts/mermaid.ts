/** Statecharts as one Mermaid state diagram. */
import {arrowsOf, endsEarly, inWords, reveals, type Statechart} from './statechart.js'

export function mermaidOf(charts: readonly Statechart[]): string {
  const idOf = ({name}: Statechart) => name.replaceAll('-', '_')
  const body =
    charts.length === 1
      ? linesOf(charts[0]!, '')
      : charts.flatMap(chart => [
          `state "${chart.name}" as ${idOf(chart)} {`,
          ...indented(linesOf(chart, `${idOf(chart)}_`)),
          '}',
        ])
  const style = 'classDef reveals stroke:#c77700,stroke-width:3px'
  return `${['stateDiagram-v2', ...indented([style, ...body])].join('\n')}\n`
}

const indented = (lines: readonly string[]) => lines.map(line => `  ${line}`)

/** @param prefix keeps the states of several machines apart */
function linesOf(chart: Statechart, prefix: string): string[] {
  const id = (state = 'any') => prefix + state
  const early = chart.states.filter(endsEarly).map(({name}) => {
    const [first, ...others] = chart.transitions.filter(({to}) => to === name)
    return {from: others.length === 0 ? first?.from : undefined, to: name, label: ''}
  })
  const arrows = [...arrowsOf(chart), ...early]
  return [
    ...chart.states.map(({name}) => `state "${inWords(name)}" as ${id(name)}`),
    ...(arrows.some(({from}) => from === undefined) ? [`state "at any step" as ${id()}`] : []),
    `[*] --> ${id(chart.initial)}`,
    ...arrows.map(({from, to, label}) => `${id(from)} --> ${id(to)}${label && `: ${label}`}`),
    ...chart.states.filter(state => state.final && !endsEarly(state)).map(({name}) => `${id(name)} --> [*]`),
    ...chart.states.filter(reveals).map(({name}) => `class ${id(name)} reveals`),
  ]
}
