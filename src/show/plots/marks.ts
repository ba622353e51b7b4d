/** An answer's rows as marks. Rows that would hide each other share one, and the list beside the plot names them all. */
import {rounded, tag, type Content} from '../figures/markup.js'
import type {Box, Place} from './axes.js'
import type {FramedAxis} from './framing.js'
import type {Heading} from '../figures/figure.js'
import {symbol, type Look} from './series.js'

/** A row's number, and its value on each axis. */
export interface Point {
  readonly row: number
  readonly values: readonly number[]
}

export interface ChosenRow extends Point {
  /** Its place in the answer. Numbers may repeat between owners. */
  readonly index: number
  /** What the list shows of it. */
  readonly cells: readonly string[]
  readonly look: Look
}

export interface Mark {
  readonly rows: readonly ChosenRow[]
  /** One in a scatter plot, and one on each axis in parallel coordinates. */
  readonly places: readonly Place[]
  /** Its rows' numbers, and the letters that stand for them where those take too much room. */
  readonly name: string
  readonly key: string
}

export interface Scene {
  readonly axes: readonly FramedAxis[]
  readonly chosen: readonly ChosenRow[]
  /** Those of the table's other rows that the axes show. */
  readonly others: readonly Point[]
  readonly width: number
}

export interface Chart {
  readonly width: number
  readonly height: number
  readonly legend: Heading['legend']
  /** Under the marks, and over them. */
  readonly background: Content
  readonly foreground?: Content
  readonly marks: readonly (Mark & {readonly drawing: Content})[]
  /** Whether the marks are labelled by their keys. */
  readonly isKeyed: boolean
}

/** Pointing at a row, or tabbing to it, brings it forward. So does a page, with the class `lit`. */
export const MARK_STYLE = `
.row{outline:none}
.key{font-family:ui-monospace,monospace;font-weight:700}
.target{fill:transparent}
.leader{fill:none;stroke:var(--soft);stroke-width:.75}
.leader,.shape{pointer-events:none}
.ring{fill:none;stroke-width:2}
.rows:is(:hover,:focus-within,:has(.lit)) .row:not(:hover,:focus,.lit) .shape{opacity:.3}
.row:is(:hover,:focus,.lit) .ring{stroke:var(--ink)}
.row:is(:hover,:focus,.lit) .course{stroke-width:4;stroke-opacity:1}
.row:is(:hover,:focus,.lit) .entry{fill:var(--rule)}`

/** In pixels. Rows that are closer than this on every axis share a mark. */
const LEAST_GAP = 3
const MAX_NAMED = 3
export const LABEL_HEIGHT = 14

export function marksOf(rows: readonly ChosenRow[], placesOf: (row: Point) => Place[]): Mark[] {
  const shared: {rows: ChosenRow[]; places: Place[]}[] = []
  // Only marks in neighbouring strips of the first axis need comparing.
  const strips = new Map<number, typeof shared>()
  for (const row of rows) {
    const places = placesOf(row)
    const strip = Math.floor(places[0]![1] / LEAST_GAP)
    const mark = [-1, 0, 1]
      .flatMap(step => strips.get(strip + step) ?? [])
      .find(other => other.places.every(([x, y], at) => Math.hypot(x - places[at]![0], y - places[at]![1]) < LEAST_GAP))
    if (mark?.rows.push(row)) continue
    shared.push({rows: [row], places})
    strips.set(strip, [...(strips.get(strip) ?? []), shared.at(-1)!])
  }
  return shared.map((mark, index) => ({...mark, name: nameOf(mark.rows), key: keyOf(index)}))
}

export const nameOf = (rows: readonly Point[]) =>
  `${rows.length > 1 ? 'rows' : 'row'} ${rows.map(({row}) => row).join(', ')}`

/** As a spreadsheet letters its columns. */
const keyOf = (index: number): string =>
  (index < 26 ? '' : keyOf(Math.floor(index / 26) - 1)) + String.fromCharCode(65 + (index % 26))

/** Whether the rows' numbers are short enough for labels, and tell the marks apart. */
export const canBeNamed = (marks: readonly Mark[]) =>
  marks.every(({rows}) => rows.length <= MAX_NAMED) && new Set(marks.map(({name}) => name)).size === marks.length

/** The looks of a mark's rows, each once, as far as they can be nested. */
export const looksOf = ({rows}: Mark) =>
  [...new Map(rows.map(({look}) => [`${look.hue} ${look.shape}`, look])).values()].slice(0, 3)

/** A mark of several rows is larger. */
export const radiusOf = (mark: Mark) => Math.max(mark.rows.length > 1 ? 6 : 4.5, 2 + 2.5 * looksOf(mark).length)

export const symbolsOf = (mark: Mark, place: Place): Content =>
  looksOf(mark).map((look, depth) => symbol(look, place, radiusOf(mark) - 2.75 * depth, depth === 0 ? 'answer' : ''))

export const rectangle = (kind: string, [x, y, right, bottom]: Box) =>
  tag('rect', {class: kind, x, y, width: right - x, height: bottom - y})

export const outline = (box: Box) => {
  const [left, top, right, bottom] = box.map(rounded)
  return `M${left!} ${top!}H${right!}V${bottom!}H${left!}z`
}

export function label(text: string, box: Box, isKey: boolean): Content {
  const at = {x: (box[0] + box[2]) / 2, y: box[3] - 3, 'text-anchor': 'middle'}
  return [rectangle('target', box), tag('text', {class: `label haloed shape${isKey ? ' key' : ''}`, ...at}, text)]
}
