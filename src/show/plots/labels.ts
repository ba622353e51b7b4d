/** Places for the labels of dots, such that none lies on a dot, a label or a leader, or could be taken for a neighbour's. */
import type {Box, Place} from './axes.js'
import {LABEL_HEIGHT} from './marks.js'

export interface Dot {
  readonly place: Place
  readonly radius: number
}

export interface Label {
  readonly box: Box
  /** From the dot to the label, unless that stands right beside it. */
  readonly leader?: readonly [Place, Place] | undefined
}

/** Gaps between a dot and its label, in pixels, and directions in sixteenths of a turn, both in order of preference. */
const GAPS = [2, 12, 24, 40, 60, 90]
const DIRECTIONS = [0, 8, 14, 2, 10, 6, 12, 4, 15, 1, 9, 7, 13, 3, 11, 5].map(step => (step * Math.PI) / 8)

/** A label without a leader keeps this far from all other dots. */
const CLEARANCE = 9

const SPECK_RADIUS = 2.5
const MAX_LABELS = 400

/**
 * The most hemmed-in dots choose first. A dot gets no label if there is no room.
 * @param dots those that are to be labelled, and then any others to keep clear of
 * @param widths of the labels
 * @param specks the dots of other rows, which only a leader may cross
 */
export function placeLabels(
  dots: readonly Dot[],
  widths: readonly number[],
  frame: Box,
  specks: readonly Place[],
): (Label | undefined)[] {
  if (widths.length > MAX_LABELS) return []
  const crowding = dots.map(({place}) => dots.filter(other => gapBetween(place, other.place) < 30).length)
  const isClear = clearOf(specks)
  const labels: (Label | undefined)[] = []
  const placed: Label[] = []
  for (const index of [...widths.keys()].sort((a, b) => crowding[b]! - crowding[a]!)) {
    const dot = dots[index]!
    const others = dots.filter(other => other !== dot)
    const isFree = ({box, leader}: Label) =>
      [box.slice(0, 2), box.slice(2)].every(([x, y]) => distance([x!, y!], frame) === 0) &&
      others.every(({place, radius}) => distance(place, box) > radius + (leader ? 1 : CLEARANCE)) &&
      placed.every(other => !overlap(box, other.box) && !crosses(other, box) && !crosses({box, leader}, other.box)) &&
      // A dot that touches this one cannot be kept off its leader.
      others.every(
        ({place: [x, y], radius}) =>
          gapBetween([x, y], dot.place) < dot.radius + radius || !crosses({box, leader}, [x - 3, y - 3, x + 3, y + 3]),
      )
    labels[index] = candidates(dot, widths[index]!).find(label => isClear(label.box) && isFree(label))
    if (labels[index]) placed.push(labels[index])
  }
  return labels
}

/** Specks can be very many, so they are looked up by their line of pixels. */
function clearOf(specks: readonly Place[]): (box: Box) => boolean {
  const lines = new Map<number, number[]>()
  for (const [x, y] of specks) if (!lines.get(Math.round(y))?.push(x)) lines.set(Math.round(y), [x])
  return ([left, top, right, bottom]) => {
    for (let y = Math.floor(top - SPECK_RADIUS); y <= bottom + SPECK_RADIUS; y++)
      if (lines.get(y)?.some(x => left - SPECK_RADIUS < x && x < right + SPECK_RADIUS)) return false
    return true
  }
}

function candidates({place: [x, y], radius}: Dot, width: number): Label[] {
  return GAPS.flatMap(gap =>
    DIRECTIONS.map(angle => {
      const [dx, dy] = [Math.cos(angle), Math.sin(angle)]
      const along = (length: number): Place => [x + dx * length, y + dy * length]
      const end = along(radius + gap)
      // The box touches the end with the side or the corner that faces the dot.
      const shift = (direction: number) => (Math.abs(direction) < 0.1 ? 0.5 : direction < 0 ? 1 : 0)
      const [left, top] = [end[0] - width * shift(dx), end[1] - LABEL_HEIGHT * shift(dy)]
      return {box: [left, top, left + width, top + LABEL_HEIGHT], leader: gap > GAPS[0]! ? [[x, y], end] : undefined}
    }),
  )
}

const gapBetween = (a: Place, b: Place) => Math.hypot(a[0] - b[0], a[1] - b[1])

const distance = ([x, y]: Place, [left, top, right, bottom]: Box) =>
  Math.hypot(Math.max(left - x, 0, x - right), Math.max(top - y, 0, y - bottom))

const overlap = (a: Box, b: Box) => a[0] < b[2] + 2 && b[0] < a[2] + 2 && a[1] < b[3] + 1 && b[1] < a[3] + 1

/** Whether a label's leader runs through a box: their bounds overlap, and the box has corners on both sides of the line. */
function crosses({leader}: Label, box: Box): boolean {
  if (!leader) return false
  const [[x0, y0], [x1, y1]] = leader
  if (!overlap([Math.min(x0, x1), Math.min(y0, y1), Math.max(x0, x1), Math.max(y0, y1)], box)) return false
  const sides = [box[0], box[2]].flatMap(x => [box[1], box[3]].map(y => (x1 - x0) * (y - y0) > (y1 - y0) * (x - x0)))
  return sides.includes(true) && sides.includes(false)
}
