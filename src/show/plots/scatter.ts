/** One or two compared columns as dots. With one, the rows are spread out by their numbers. */
import {Delaunay} from 'd3-delaunay'
import {widthOf} from '../figures/figure.js'
import {tag} from '../figures/markup.js'
import {plane, PLANE_HEIGHT, written, type Box, type Place, type Plane} from './axes.js'
import {placeLabels} from './labels.js'
import {canBeNamed, label, marksOf, outline, radiusOf, symbolsOf, type Chart, type Point, type Scene} from './marks.js'
import {dashes, diamond, DIAMOND_RADIUS, stretch, wantedOf} from './query-marks.js'
import {scaleOver} from './scales.js'

export function scatter({axes: [x, second], chosen, others, width}: Scene): Chart {
  const y = second ?? {title: 'row', ...scaleOver([0, 5, ...[...chosen, ...others].map(({row}) => row)])}
  const {drawing, frame, at, within} = plane(x!, y, 0, width)
  const placeOf = ({row, values}: Point) => at(values[0]!, values[1] ?? row)
  const query = queryOf(wantedOf(x!), second && wantedOf(second), within)
  const marks = marksOf(chosen, row => [placeOf(row)])

  // One speck a pixel keeps the file small, whatever the table's size.
  const specks = new Map(others.map(placeOf).map(place => [`M${place.map(Math.round).join(' ')}h0`, place]))
  const speckWidth = specks.size > 2000 ? 2 : specks.size > 100 ? 3.5 : 5
  const avoided = [...specks.values(), ...(query?.line ?? [])]

  // The corners of a polygon reach further than its radius.
  const dots = marks.map(mark => ({place: mark.places[0]!, radius: 1.4 * radiusOf(mark)}))
  const place = (text: 'name' | 'key') =>
    placeLabels(
      [...dots, ...(query?.dots ?? [])],
      marks.map(mark => widthOf(mark[text]) + 2),
      frame,
      avoided,
    )
  const named = canBeNamed(marks) ? place('name') : []
  const isKeyed = named.filter(Boolean).length < marks.length
  const labels = isKeyed ? place('key') : named

  // Each mark takes the pointer wherever it is the nearest, except on a label.
  const cells = Delaunay.from(dots.map(({place}) => [...place])).voronoi([...frame])
  const holes = [frame, ...labels.flatMap(label => (label ? [label.box] : []))].map(outline).join('')
  return {
    width,
    height: PLANE_HEIGHT,
    isKeyed,
    legend: [
      ...(query ? [{sample: query.sample, label: 'query'}] : []),
      ...(specks.size > 0 ? [{sample: tag('circle', {class: 'mark others', r: 3}), label: 'other rows'}] : []),
    ],
    background: [
      tag('clipPath', {id: 'unlabelled'}, tag('path', {'clip-rule': 'evenodd', d: holes})),
      drawing,
      specks.size > 0 &&
        tag('path', {
          class: 'line others',
          style: `stroke-width:${speckWidth}`,
          d: [...specks.keys()].join(''),
        }),
      query?.drawing,
    ],
    marks: marks.map((mark, index) => {
      const [{place, radius}, own] = [dots[index]!, labels[index]]
      const cell = (cells.cellPolygon(index) as Place[] | null) ?? [place]
      const drawing = [
        tag('path', {class: 'target', 'clip-path': 'url(#unlabelled)', d: `M${cell.map(written).join('L')}z`}),
        own?.leader && tag('path', {class: 'leader shape', d: `M${own.leader.map(written).join('L')}`}),
        tag(
          'g',
          {class: 'shape'},
          symbolsOf(mark, place),
          tag('circle', {class: 'ring', cx: place[0], cy: place[1], r: radius + 2}),
        ),
        own && label(isKeyed ? mark.key : mark.name, own.box, isKeyed),
      ]
      return {...mark, drawing}
    }),
  }
}

type Wanted = ReturnType<typeof wantedOf>

/** A point where both axes have a target, a line where one has, and a shaded box where there is a range. */
function queryOf(across: Wanted, up: Wanted, within: Plane['within']) {
  if (!across && !up) return undefined
  const [[x0, x1], [y0, y1]] = [across ?? [0, 1], up ?? [0, 1]]
  const [from, to] = [within(x0, y1), within(x1, y0)]
  const box: Box = [...from, ...to]
  if ([across, up].some(wanted => wanted && wanted[0] < wanted[1]))
    return {drawing: stretch(box), sample: stretch([-5, -2, 5, 2], ''), dots: []}
  if (across && up)
    return {drawing: diamond(from), sample: diamond([0, 0], ''), dots: [{place: from, radius: DIAMOND_RADIUS}]}
  const line = Array.from({length: 81}, (_, step) => within(x0 + ((x1 - x0) * step) / 80, y0 + ((y1 - y0) * step) / 80))
  return {
    line,
    drawing: dashes([from, to]),
    sample: dashes(
      [
        [-9, 0],
        [9, 0],
      ],
      '',
    ),
    dots: [],
  }
}
