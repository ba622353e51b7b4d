/** Two titled axes with a grid, sized to their labels. */
import {FIGURE_WIDTH, fitted, PADDING, widthOf} from '../figures/figure.js'
import {rounded, tag, type Content} from '../figures/markup.js'
import type {Scale} from './scales.js'

export type Place = readonly [x: number, y: number]
export type Box = readonly [left: number, top: number, right: number, bottom: number]

export interface Axis extends Scale {
  readonly title: string
}

export interface Plane {
  readonly drawing: Content
  readonly frame: Box
  /** Where a pair of values lies in the figure. */
  readonly at: (x: number, y: number) => Place
  /** The same, for shares of the two axes. */
  readonly within: (x: number, y: number) => Place
}

export const PLANE_HEIGHT = 380

/** Keeps a mark at the end of a scale off the axes. */
const INSET = 14

export const written = (place: Place) => place.map(rounded).join(' ')

export function plane(x: Axis, y: Axis, top: number, width = FIGURE_WIDTH): Plane {
  const widest = ({ticks}: Axis) => Math.max(0, ...ticks.map(({label}) => widthOf(label)))
  const left = Math.round(PADDING + 28 + Math.max(widest(y), widest(x) / 2 - 38))
  const right = width - PADDING - Math.max(0, Math.round(widest(x) / 2) - INSET)
  const bottom = top + PLANE_HEIGHT - PADDING - 40
  const within = (a: number, b: number): Place => [
    left + INSET + a * (right - left - 2 * INSET),
    bottom - INSET - b * (bottom - top - 2 * INSET),
  ]
  const across = (value: number) => within(x.place(value), 0)[0]
  const up = (value: number) => within(0, y.place(value))[1]

  const drawing = [
    spaced(x.ticks, across, widest(x) + 8).map(({at, label}) => [
      tag('line', {class: 'grid', x1: at, x2: at, y1: top, y2: bottom}),
      tag('text', {class: 'tick', x: at, y: bottom + 18, 'text-anchor': 'middle'}, label),
    ]),
    spaced(y.ticks, up, 16).map(({at, label}) => [
      tag('line', {class: 'grid', x1: left, x2: right, y1: at, y2: at}),
      tag('text', {class: 'tick', x: left - 8, y: at + 4, 'text-anchor': 'end'}, label),
    ]),
    tag('path', {class: 'axis', fill: 'none', d: `M${left} ${top}V${bottom}H${right}`}),
    axisTitle(x.title, right - left, `translate(${(left + right) / 2} ${bottom + 40})`),
    axisTitle(y.title, bottom - top, `translate(${PADDING + 10} ${(top + bottom) / 2}) rotate(-90)`),
  ]
  return {drawing, frame: [left, top, right, bottom], within, at: (a, b) => [across(a), up(b)]}
}

export function axisTitle(title: string, room: number, transform: string): Content {
  const shown = fitted(title, room, 13)
  return tag(
    'text',
    {class: 'axis-title', transform, 'text-anchor': 'middle'},
    shown,
    shown !== title && tag('title', {}, title),
  )
}

/** The ticks that lie at least `gap` pixels past the one before. */
export function spaced(ticks: Scale['ticks'], pixel: (value: number) => number, gap: number) {
  const kept: {at: number; label: string}[] = []
  for (const {value, label} of ticks) {
    const at = pixel(value)
    if (Math.abs(at - (kept.at(-1)?.at ?? Infinity)) >= gap) kept.push({at, label})
  }
  return kept
}
