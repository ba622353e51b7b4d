/** An SVG file as a flat list of elements. A strict parser reads it, and throws unless it is well-formed. */
import {SaxesParser} from 'saxes'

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
