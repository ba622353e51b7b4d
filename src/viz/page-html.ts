/** The protocol's page as one file: its script, its style, the diagrams and, for a replay, the trace. */
import {createHash} from 'node:crypto'
import {readFile} from 'node:fs/promises'
import {createRequire} from 'node:module'
import {DIAGRAM_STYLE, diagramsOf} from './diagram.js'
import {Markup, tag} from './markup.js'
import type {Statechart} from './statechart.js'
import type {TraceLine} from './trace.js'

export interface PageData {
  readonly diagrams: readonly {chart: Statechart; width: number; height: number; drawing: string}[]
  /** Absent on a live page, which takes it from the server. */
  readonly trace?: readonly TraceLine[] | undefined
}

const built = (name: string) => readFile(createRequire(import.meta.url).resolve(name), 'utf8')
const hashOf = (text: string) => `'sha256-${createHash('sha256').update(text).digest('base64')}'`

export async function pageHtml(charts: readonly Statechart[], trace?: readonly TraceLine[]): Promise<string> {
  const [script, style] = [await built('#page.js'), (await built('#page.css')) + DIAGRAM_STYLE]
  const diagrams = (await diagramsOf(charts)).map(diagram => ({...diagram, drawing: diagram.drawing.source}))
  // No `<` is left with which a trace could end the element that holds it.
  const data = JSON.stringify({diagrams, trace} satisfies PageData).replaceAll('<', '\\u003c')
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(script)}`,
    `style-src ${hashOf(style)}`,
    'img-src data:',
    ...(trace ? [] : ["connect-src 'self'"]),
    "base-uri 'none'",
    "form-action 'none'",
  ]
  const head = new Markup(
    [
      '<meta charset="utf-8">',
      `<meta http-equiv="Content-Security-Policy" content="${policy.join('; ')}">`,
      '<meta name="viewport" content="width=device-width, initial-scale=1">',
      '<link rel="icon" href="data:,">',
    ].join(''),
  )
  const page = tag(
    'html',
    {lang: 'en'},
    tag(
      'head',
      {},
      head,
      tag('title', {}, `secure-skyline: ${trace ? 'replay' : 'live'}`),
      tag('style', {}, new Markup(style)),
    ),
    tag(
      'body',
      {},
      tag('noscript', {}, 'This page needs JavaScript.'),
      tag('script', {type: 'application/json', id: 'data'}, new Markup(data)),
      tag('script', {}, new Markup(script)),
    ),
  )
  return `<!doctype html>\n${page.source}\n`
}
