/** Three or more compared columns as parallel coordinates. The labels stand right of the last axis, in the order of the lines. */
import {fitted, hueOf, PADDING, widthOf} from '../figures/figure.js'
import {rounded, tag} from '../figures/markup.js'
import {axisTitle, PLANE_HEIGHT, spaced, written, type Place} from './axes.js'
import {
  canBeNamed,
  label,
  LABEL_HEIGHT,
  looksOf,
  marksOf,
  symbolsOf,
  type Chart,
  type Point,
  type Scene,
} from './marks.js'
import {diamond, stretch, wantedOf} from './query-marks.js'

/** More grey lines than this only make a grey wall. */
const MAX_GREY_LINES = 1500

/** The plot grows taller to give each line a label, up to this many. */
const MAX_LABELS = 60

/** In pixels: above the axes, below them, and from the last to the labels. */
const [HEAD, FOOT, LEADER] = [12, PADDING + 46, 36]

export function parallel({axes, chosen, others, width}: Scene): Chart {
  const distinct = new Set(chosen.map(({values}) => values.join())).size
  const needed = distinct > MAX_LABELS ? 0 : distinct * (LABEL_HEIGHT + 1)
  const [high, low] = [HEAD, HEAD + Math.max(PLANE_HEIGHT - HEAD - FOOT, needed)]
  const up = (share: number) => low - share * (low - high)
  const heightsOf = ({values}: Point) => values.map((value, at) => up(axes[at]!.place(value)))
  const marks = marksOf(chosen, row => heightsOf(row).map(y => [0, y]))
  const isKeyed = !canBeNamed(marks)
  const isLabelled = marks.length * (LABEL_HEIGHT + 1) <= low - high
  const textOf = (mark: (typeof marks)[number]) => (isKeyed ? mark.key : mark.name)

  const tickWidth = Math.max(0, ...axes.flatMap(({ticks}) => ticks.map(({label}) => widthOf(label))))
  const left = PADDING + Math.max(tickWidth + 10, 36)
  const labelWidth = isLabelled ? Math.max(0, ...marks.map(mark => widthOf(textOf(mark)) + 2)) : 0
  const margin = PADDING + Math.max(LEADER + labelWidth, 50)
  const gap = Math.max(tickWidth + 40, 90, (width - left - margin) / (axes.length - 1))
  const across = (at: number) => left + gap * at
  const course = (heights: readonly number[]) => `M${heights.map((y, at) => written([across(at), y])).join('L')}`

  const stride = Math.ceil(others.length / MAX_GREY_LINES)
  const grey = others.filter((_, index) => index % stride === 0).map(row => tag('path', {d: course(heightsOf(row))}))
  const opacity = (lines: number, most: number) =>
    Math.min(most, Math.max(0.1, (5 * most) / Math.sqrt(lines))).toFixed(2)
  const wanted = axes.map(wantedOf)
  const ends = spread(
    marks.map(({places}) => places.at(-1)![1]),
    low,
  )
  return {
    width: Math.ceil(across(axes.length - 1) + margin),
    height: low + FOOT,
    isKeyed: isKeyed && isLabelled,
    legend: [
      ...(wanted.some(Boolean) ? [{sample: diamond([0, 0], ''), label: 'query'}] : []),
      ...(grey.length > 0
        ? [
            {
              sample: tag('path', {class: 'line others', d: 'M-9 0H9'}),
              label: stride > 1 ? `1 in ${stride} of the other rows` : 'other rows',
            },
          ]
        : []),
    ],
    background:
      grey.length > 0 &&
      tag('g', {class: 'line others', style: `stroke-width:1;stroke-opacity:${opacity(grey.length, 0.5)}`}, grey),
    foreground: axes.map(({name, wish, ticks, place}, at) => {
      const [x, ends] = [across(at), wanted[at]?.map(up)]
      const room = Math.min(gap - 6, 2 * x - 8, at === axes.length - 1 ? 2 * margin - 8 : Infinity)
      return [
        tag('path', {class: 'axis shape', d: `M${rounded(x)} ${high}V${low}`}),
        spaced(ticks, value => up(place(value)), 16).map(({at: y, label}) => [
          tag('path', {class: 'axis', d: `M${written([x, y])}h-4`}),
          tag('text', {class: 'tick haloed shape', x: x - 11, y: y + 4, 'text-anchor': 'end'}, label),
        ]),
        axisTitle(name, room, `translate(${written([x, low + 28])})`),
        tag('text', {class: 'caption', x, y: low + 45, 'text-anchor': 'middle'}, fitted(wish, room, 10)),
        ends && [ends[0] !== ends[1] && stretch([x, ends[1]!, x, ends[0]!]), diamond([x, (ends[0]! + ends[1]!) / 2])],
      ]
    }),
    marks: marks.map((mark, index) => {
      const d = course(mark.places.map(([, y]) => y))
      const end: Place = [across(axes.length - 1), mark.places.at(-1)![1]]
      const [x, y] = [end[0] + LEADER, ends[index]!]
      const stroke = {'stroke-width': mark.rows.length > 1 ? 3 : 1.5, 'stroke-opacity': opacity(marks.length, 1)}
      const drawing = [
        tag('path', {d, fill: 'none', stroke: 'transparent', 'stroke-width': marks.length > 8 ? 4 : 10}),
        isLabelled && tag('path', {class: 'leader shape', d: `M${written(end)}L${written([x - 2, y])}`}),
        tag('path', {
          class: `course shape ${hueOf(looksOf(mark)[0]!.hue)}`,
          d,
          fill: 'none',
          stroke: 'currentColor',
          ...stroke,
        }),
        tag('g', {class: 'shape'}, symbolsOf(mark, end)),
        isLabelled &&
          label(textOf(mark), [x, y - LABEL_HEIGHT / 2, x + widthOf(textOf(mark)) + 2, y + LABEL_HEIGHT / 2], isKeyed),
      ]
      return {...mark, drawing}
    }),
  }
}

/** The heights, moved apart by a label's, in the same order and no lower than `low`. */
function spread(heights: readonly number[], low: number): number[] {
  const moved: number[] = []
  let above = -Infinity
  for (const [rank, index] of [...heights.keys()].sort((a, b) => heights[a]! - heights[b]!).entries()) {
    const lowest = low - (heights.length - 1 - rank) * (LABEL_HEIGHT + 1)
    moved[index] = above = Math.min(Math.max(heights[index]!, above + LABEL_HEIGHT + 1), lowest)
  }
  return moved
}
