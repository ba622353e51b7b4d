/** The answer's rows as a plot marks them. Rows that would hide each other share one mark, which names them all. */
import {widthOf} from '../figures/figure.js'
import {rounded, tag, type Content} from '../figures/markup.js'

export type Place = readonly [x: number, y: number]

export interface PlacedRow {
  readonly row: number
  /** Its number and its compared cells. */
  readonly tip: string
  /** One in a scatter plot, and one for each axis in parallel coordinates. */
  readonly places: readonly Place[]
}

type Tie = readonly [PlacedRow, ...PlacedRow[]]

const MAX_TIP_ROWS = 20
const LABEL_HEIGHT = 14

/** Pointing at a row, or tabbing to it, brings it forward and shows its label. So does a page, with the class `lit`. */
export const ROW_STYLE = `
.row{outline:none}
.row text{stroke-opacity:1}
.row .target{stroke:transparent;stroke-width:9}
.row .leader{stroke:var(--grey);stroke-width:1}
.row .crowded{display:none}
.row:is(:hover,:focus,.lit) .crowded{display:inline}
.row .mark{stroke-width:1}
.rows:is(:hover,:focus-within,:has(.lit)) .row:not(:hover,:focus,.lit){opacity:.25}
.row:is(:hover,:focus,.lit){stroke-width:3.5;stroke-opacity:1;font-weight:600}`

export const written = (place: Place) => place.map(rounded).join(' ')

export function tiesOf(rows: readonly PlacedRow[]): Tie[] {
  const ties = new Map<string, [PlacedRow, ...PlacedRow[]]>()
  for (const row of rows) {
    const pixels = row.places.flat().map(Math.round).join()
    if (!ties.get(pixels)?.push(row)) ties.set(pixels, [row])
  }
  return [...ties.values()]
}

export function labelOf(tie: Tie): string {
  if (tie.length > 3) return `${tie.length.toLocaleString('en-US')} rows`
  return `${tie.length > 1 ? 'rows' : 'row'} ${tie.map(({row}) => row).join(', ')}`
}

function group(tie: Tie, ...content: Content[]): Content {
  const tips = tie.slice(0, MAX_TIP_ROWS).map(({tip}) => tip)
  if (tie.length > MAX_TIP_ROWS) tips.push(`and ${tie.length - MAX_TIP_ROWS} more`)
  return tag(
    'g',
    {class: 'row', tabindex: 0, 'data-rows': tie.map(({row}) => row).join(' ')},
    tag('title', {}, tips.join('; ')),
    content,
  )
}

/** A label stands beside its dot wherever it covers no other label. Ties are labelled first. */
export function dots(ties: readonly Tie[], hue: string, figureWidth: number): Content {
  const taken: {left: number; right: number; y: number}[] = []
  const marks = ties
    .toSorted((a, b) => b.length - a.length)
    .map(tie => {
      const [x, y] = tie[0].places[0]!
      const [label, r] = [labelOf(tie), Math.min(4 * Math.sqrt(tie.length), 9)]
      const width = widthOf(label)
      const left = x + r + 3 + width < figureWidth ? x + r + 3 : x - r - 3 - width
      const isFree = taken.every(
        other => Math.abs(other.y - y) >= LABEL_HEIGHT || other.right < left || other.left > left + width,
      )
      if (isFree) taken.push({left, right: left + width, y})
      return group(
        tie,
        tag('circle', {class: `mark answer ${hue}`, cx: x, cy: y, r}),
        tag('text', {class: isFree ? 'haloed' : 'haloed crowded', x: left, y: y - r}, label),
      )
    })
  return tag('g', {class: 'rows'}, marks)
}

/** Labels stand right of the last axis, moved apart between `top` and `bottom`. If they cannot all fit, none is shown unasked. */
export function lines(ties: readonly Tie[], [top, bottom]: readonly [number, number]): Content {
  const endOf = (tie: Tie) => tie[0].places.at(-1)!
  const sorted = ties.toSorted((a, b) => endOf(a)[1] - endOf(b)[1])
  const fits = (ties.length - 1) * LABEL_HEIGHT <= bottom - top
  let above = -Infinity
  return sorted.map((tie, index) => {
    const [x, end] = endOf(tie)
    const lowest = bottom - (sorted.length - 1 - index) * LABEL_HEIGHT
    const y = fits ? (above = Math.min(Math.max(end, above + LABEL_HEIGHT), lowest)) : end
    const d = `M${tie[0].places.map(written).join('L')}`
    return group(
      tie,
      tag('path', {class: 'target', d}),
      tag('path', {class: 'course', d, style: tie.length > 1 ? 'stroke-width:3.5' : undefined}),
      fits && tag('path', {class: 'leader', d: `M${written([x + 3, end])}L${written([x + 22, y])}`}),
      tag('text', {class: fits ? 'haloed' : 'haloed crowded', x: x + 25, y: y + 4}, labelOf(tie)),
    )
  })
}
