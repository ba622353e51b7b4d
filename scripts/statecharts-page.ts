/** The text of docs/statecharts.md, from the machines. */
import {statecharts, type ChartState, type Statechart} from '../api/statecharts.js'
import {mermaidOf} from '../src/show/statecharts/mermaid.js'
import {inWords} from '../src/show/statecharts/statechart.js'

export const STATECHARTS_PAGE = new URL('../docs/statecharts.md', import.meta.url)

const link = (name: string) => `[${name}](#${name.toLowerCase()})`
const cell = (text = '') => text.replace(/[\\|*_<[]/g, '\\$&')

export function statechartsPage(): string {
  const charts = statecharts()
  const blocks = [
    '# Statecharts',
    '<!-- Written by `npm run docs:charts`. Edit the machines, not this page. -->',
    'These are the machines that the parties run, with what each state does and what the servers learn in it. An orange\n' +
      'border marks a state in which a server learns something. A plain arrow is the end of a step. The early ends stand\n' +
      'apart, since nearly every step can lead to them. [Pictures](pictures.md) shows how to watch the machines run.',
    charts.map(({name}) => link(name)).join(' · '),
    ...charts.flatMap(sectionOf),
  ]
  return `${blocks.join('\n\n')}\n`
}

function sectionOf(chart: Statechart): string[] {
  return [
    `## ${chart.name}`,
    ...(chart.description ? [chart.description] : []),
    `\`\`\`mermaid\n${mermaidOf([chart])}\`\`\``,
    [
      '| state | what happens | in the paper | what the servers learn |',
      '|---|---|---|---|',
      ...chart.states.map(rowOf),
    ].join('\n'),
  ]
}

function rowOf({name, description, runs, paper, learns}: ChartState): string {
  const children = runs.length > 0 ? ` See ${runs.map(link).join(' or ')}.` : ''
  return `| ${inWords(name)} | ${cell(description)}${children} | ${cell(paper)} | ${cell(learns)} |`
}
