/** What all figures share: a card that follows the reader's light or dark scheme, a title, a legend, and text's size. */
import stringWidth from 'string-width'
import {printable} from '../../base/text/printable.js'
import {Markup, tag, type Content} from './markup.js'

export const FIGURE_WIDTH = 720
export const PADDING = 20
const LINE_HEIGHT = 20

/** In the light scheme and the dark. The first six stay apart for readers with any common kind of colour blindness. */
export const HUES = [
  ['#0b6bcb', '#58a6ff'],
  ['#d55e00', '#ff9a52'],
  ['#00875f', '#3fd0a0'],
  ['#b0468c', '#f08cc8'],
  ['#8a6d00', '#e6c84a'],
  ['#59636e', '#b1bac4'],
  ['#6f42c1', '#b995ff'],
  ['#0091a8', '#56d4e8'],
] as const

const hues = (scheme: 0 | 1) => HUES.map((pair, index) => `.hue${index}{color:${pair[scheme]}}`).join('')

const STYLE = `
svg{--paper:#fff;--ink:#1f2328;--soft:#59636e;--rule:#e4e8ec;--grey:#aab2bb;font:12px system-ui,sans-serif}
${hues(0)}
@media(prefers-color-scheme:dark){svg{--paper:#0d1117;--ink:#e6edf3;--soft:#9ea7b1;--rule:#262c36;--grey:#59636e}${hues(1)}}
text{fill:var(--ink)}
.card{fill:var(--paper);stroke:var(--rule)}
.title{font-size:15px;font-weight:600}
.tick,.caption{fill:var(--soft)}
.haloed{stroke:var(--paper);stroke-width:4;stroke-linejoin:round;paint-order:stroke}
.axis-title{font-weight:600}
.grid{stroke:var(--rule)}
.axis{stroke:var(--soft)}
.line{fill:none;stroke:currentColor;stroke-width:2;stroke-linejoin:round;stroke-linecap:round}
.mark{fill:currentColor;stroke:var(--paper)}
.others{color:var(--grey)}`

export const hueOf = (index: number) => `hue${index % HUES.length}`

/** Errs on the wide side, since the reader's font is unknown. */
export const widthOf = (text: string, fontSize = 12) => stringWidth(printable(text)) * fontSize * 0.62

/** As much of the text as fits, with an ellipsis for the rest. */
export function fitted(text: string, width: number, fontSize = 12): string {
  if (widthOf(text, fontSize) <= width) return text
  let kept = ''
  for (const {segment} of new Intl.Segmenter().segment(text)) {
    if (widthOf(`${kept}${segment}…`, fontSize) > width) break
    kept += segment
  }
  return `${kept}…`
}

/** The text in lines that fit, broken at spaces. */
export function wrapped(text: string, width: number, fontSize = 12): string[] {
  const lines: string[] = []
  for (const word of text.split(' ')) {
    const last = lines.pop()
    if (last === undefined) lines.push(word)
    else lines.push(...(widthOf(`${last} ${word}`, fontSize) <= width ? [`${last} ${word}`] : [last, word]))
  }
  return lines
}

export interface Heading {
  readonly title: string
  readonly caption?: string | undefined
  /** Each sample is drawn about the origin, within 10 pixels to either side. */
  readonly legend: readonly {readonly sample: Content; readonly label: string}[]
  readonly width?: number
  /** More CSS. A figure that has any can be explored, and so is not announced as one image. */
  readonly style?: string
}

/** @param draw is told where the heading ends, and fills `height` pixels below that */
export function figure(heading: Heading, height: number, draw: (top: number) => Content): string {
  const {title, caption, legend, width = FIGURE_WIDTH, style} = heading
  const room = width - 2 * PADDING
  let y = title ? PADDING + 12 : 4
  const head = title ? [tag('text', {class: 'title', x: PADDING, y}, fitted(title, room, 15))] : []
  if (caption) head.push(tag('text', {class: 'caption', x: PADDING, y: (y += LINE_HEIGHT)}, fitted(caption, room)))

  let x = Infinity
  for (const {sample, label} of legend) {
    const shown = fitted(label, room - 26)
    if (x + 26 + widthOf(shown) > width - PADDING) [x, y] = [PADDING, y + LINE_HEIGHT + 2]
    head.push(
      tag('g', {transform: `translate(${Math.round(x) + 10} ${y - 4})`}, sample),
      tag('text', {x: x + 26, y}, shown),
    )
    x += 26 + widthOf(shown) + 18
  }

  const top = y + PADDING
  const whole = top + height
  const svg = tag(
    'svg',
    {
      xmlns: 'http://www.w3.org/2000/svg',
      width,
      height: whole,
      viewBox: `0 0 ${width} ${whole}`,
      role: style ? 'group' : 'img',
    },
    title !== '' && tag('title', {}, title),
    tag('style', {}, new Markup(STYLE + (style ?? ''))),
    tag('rect', {class: 'card', x: 0.5, y: 0.5, width: width - 1, height: whole - 1, rx: 8}),
    head,
    draw(top),
  )
  return `${svg.source}\n`
}
