/** The colours and shapes that tell an answer's layers, groups and owners apart, and the legend that explains them. */
import {hueOf, HUES, type Heading} from '../figures/figure.js'
import {tag, type Content} from '../figures/markup.js'
import {written, type Place} from './axes.js'

export interface Look {
  readonly hue: number
  readonly shape: number
}

/** One way to divide the rows: what the legend calls each row's part. */
export type Facet = readonly string[]

/** Neither the query's orange, nor the grey of the other rows. */
const ROW_HUES = [0, 3, 2, 4, 6, 7]

/** A circle, and then regular polygons by their corners, their turn and their size. */
const SHAPES = [undefined, [4, 0.5, 1.25], [3, 0, 1.4], [3, 0.5, 1.4], [5, 0, 1.2]] as const

export const PLAIN: Look = {hue: ROW_HUES[0]!, shape: 0}

/** For a page, which follows the reader's scheme. */
export const colourOf = ({hue}: Look) => `light-dark(${HUES[hue]!.join(',')})`

/**
 * The first facet gets the colours, and the second the shapes. A facet that is alone gets both, and so more parts. One
 * with more parts than there are looks gets none, and is read from the list.
 */
export function seriesOf(facets: readonly Facet[]): {lookOf: (row: number) => Look; legend: Heading['legend']} {
  const collator = new Intl.Collator('en', {numeric: true})
  const [first, next] = facets
    .map(facet => ({facet, parts: [...new Set(facet)].sort(collator.compare)}))
    .filter(({parts}) => parts.length <= ROW_HUES.length * SHAPES.length)
  if (!first) return {lookOf: () => PLAIN, legend: [{label: 'answer', sample: symbol(PLAIN, [0, 0])}]}
  const second = first.parts.length <= ROW_HUES.length && next && next.parts.length <= SHAPES.length ? next : undefined
  const look = (part: number, shape = part % SHAPES.length) => ({hue: ROW_HUES[part % ROW_HUES.length]!, shape})
  const partOf = ({facet, parts}: typeof first, row: number) => parts.indexOf(facet[row]!)
  return {
    lookOf: row => look(partOf(first, row), second && partOf(second, row)),
    legend: [
      ...first.parts.map((label, part) => ({
        label,
        sample: second
          ? tag('path', {class: `line ${hueOf(look(part).hue)}`, style: 'stroke-width:7', d: 'M-5 0H5'})
          : symbol(look(part), [0, 0]),
      })),
      ...(second?.parts ?? []).map((label, shape) => ({label, sample: symbol({hue: 5, shape}, [0, 0])})),
    ],
  }
}

export function symbol({hue, shape}: Look, [x, y]: Place, radius = 4.5, kind = ''): Content {
  const style = {class: `mark ${hueOf(hue)} ${kind}`.trim()}
  const polygon = SHAPES[shape]
  if (!polygon) return tag('circle', {...style, cx: x, cy: y, r: radius})
  const [corners, turn, size] = polygon
  const points = Array.from({length: corners}, (_, corner) => {
    const angle = (2 * Math.PI * (corner + turn)) / corners
    return written([x + size * radius * Math.sin(angle), y - size * radius * Math.cos(angle)])
  })
  return tag('path', {...style, d: `M${points.join('L')}z`})
}
