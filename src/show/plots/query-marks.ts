/** How a plot shows what the query wants to be near. */
import {hueOf} from '../figures/figure.js'
import {tag} from '../figures/markup.js'
import {written, type Box, type Place} from './axes.js'
import type {FramedAxis} from './framing.js'
import {outline} from './marks.js'

const HUE = hueOf(1)

export const DIAMOND_RADIUS = 9

/** It is hollow, so that a row which meets the query exactly stays in sight. */
export const diamond = (place: Place, kind = 'query') =>
  tag('path', {class: `line shape ${kind} ${HUE}`, d: `M${written(place)}m0-9l9 9l-9 9l-9-9z`})

export const dashes = (places: readonly Place[], kind = 'query') =>
  tag('path', {class: `line shape ${kind} ${HUE}`, 'stroke-dasharray': '4 5', d: `M${places.map(written).join('L')}`})

/** The box within which the distances are zero. */
export const stretch = (box: Box, kind = 'query range') =>
  tag('path', {
    class: `line shape ${kind} ${HUE}`,
    style: 'stroke-width:8;fill:currentColor;opacity:.22',
    d: outline(box),
  })

/** The part of an axis that the query wants, as shares of its length. Nothing if it wants none, or none that is shown. */
export function wantedOf({targets, place}: FramedAxis): [number, number] | undefined {
  if (targets.length === 0) return undefined
  const [from, to] = [place(targets[0]!), place(targets.at(-1)!)]
  return to < 0 || from > 1 ? undefined : [Math.max(from, 0), Math.min(to, 1)]
}
