/** An SVG file as a flat list of elements. A strict parser reads it, and throws unless it is well-formed. */
import {SaxesParser} from 'saxes'
import {expect} from 'vitest'
import {plotOf} from '../../../src/show/plots/plot.js'
import {schemaOf} from '../../../src/table/encode.js'
import {readTable} from '../../../src/table/read.js'

interface Element {
  name: string
  attributes: Record<string, string>
  text: string
  parent: Element | undefined
}

export function parseSvg(svg: string) {
  const elements: Element[] = []
  let open: Element | undefined
  const parser = new SaxesParser()
  parser.on('opentag', ({name, attributes}) => elements.push((open = {name, attributes, text: '', parent: open})))
  parser.on('text', text => open && (open.text += text))
  parser.on('closetag', () => (open = open!.parent))
  parser.write(svg).close()
  const withClass = (name: string) => elements.filter(({attributes}) => attributes['class']?.split(' ').includes(name))
  return {elements, withClass, texts: elements.filter(({name}) => name === 'text').map(({text}) => text)}
}

/** The points that a path moves or draws straight to. */
export const pointsOf = ({attributes}: Element) =>
  [...attributes['d']!.matchAll(/[ML](-?[\d.]+) (-?[\d.]+)/g)].map(([, x, y]) => [Number(x), Number(y)] as const)

/** The plot of an answer that has the chosen rows. Each is a number, or an object with its `row` and what else it has. */
export async function plot(
  rows: object[],
  question: object,
  chosen: (number | object)[],
  holdsFile = true,
  options = {},
) {
  const table = await readTable({rows}, options)
  const cellsOf = (row: number) => Object.fromEntries(table.names.map((name, at) => [name, table.cells[at]![row - 1]!]))
  const returned = chosen
    .map(row => (typeof row === 'number' ? {row} : row))
    .map(own => ({...own, values: cellsOf(own.row)}))
  const answer = {rows: returned, more: false, stats: {n: table.rows}}
  const svg = plotOf({schema: schemaOf(table), question, answer, table: holdsFile ? table : undefined})
  expect(svg).not.toMatch(/NaN|Infinity|undefined/)
  return {svg, ...parseSvg(svg)}
}
