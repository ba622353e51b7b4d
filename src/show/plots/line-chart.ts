/** A line chart of several series, as an SVG file. */
import {plane, PLANE_HEIGHT, written, type Axis} from './axes.js'
import {figure, hueOf} from '../figures/figure.js'
import {tag} from '../figures/markup.js'
import {scaleOver, type ScaleOptions} from './scales.js'

export interface LineChart {
  readonly title: string
  /** A line under the title, such as the settings that were held fixed. */
  readonly caption?: string | undefined
  readonly x: AxisOptions
  /** If it is linear, it includes zero. */
  readonly y: AxisOptions
  readonly series: readonly Series[]
}

export interface AxisOptions extends ScaleOptions {
  readonly title: string
}

export interface Series {
  readonly name: string
  /** Joined in this order. */
  readonly points: readonly (readonly [x: number, y: number])[]
  /** For what was not measured here, such as a published figure. */
  readonly dashed?: boolean | undefined
}

/** A shape for each series, so that colour is not all that tells them apart. */
const MARKS = [
  'm-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0z',
  'm-4-4h8v8h-8z',
  'm0-5.5l5.5 9.5h-11z',
  'm0-5.5l5.5 5.5l-5.5 5.5l-5.5-5.5z',
  'm0 5.5l5.5-9.5h-11z',
]

export function lineChart({title, caption, x, y, series}: LineChart): string {
  const points = series.flatMap(({points}) => points)
  const [xs, ys] = [points.map(point => point[0]), points.map(point => point[1])]
  const [across, up] = [axisOver(xs, x), axisOver(y.scale === 'log' ? ys : [0, ...ys], y)]
  const legend = series.map(({name, dashed}, index) => ({
    label: name,
    sample: line(index, dashed, 'M-10 0H10', ['0 0']),
  }))

  return figure({title, caption, legend}, PLANE_HEIGHT, top => {
    const {drawing, at} = plane(across, up, top)
    const lines = series.map(({points, dashed}, index) => {
      const places = points.map(point => written(at(...point)))
      return places.length > 0 && line(index, dashed, `M${places.join('L')}`, places)
    })
    return [drawing, lines]
  })
}

function axisOver(values: readonly number[], options: AxisOptions): Axis {
  const misfit = values.find(value => !Number.isFinite(options.scale === 'log' ? Math.log(value) : value))
  if (misfit !== undefined) throw new RangeError(`The axis "${options.title}" has no place for ${misfit}`)
  return {title: options.title, ...scaleOver(values, options)}
}

function line(index: number, dashed: boolean | undefined, path: string, places: readonly string[]) {
  return tag(
    'g',
    {class: hueOf(index)},
    tag('path', {class: 'line', d: path, 'stroke-dasharray': dashed ? '4 5' : undefined}),
    tag('path', {class: 'mark', d: places.map(place => `M${place}${MARKS[index % MARKS.length]!}`).join('')}),
  )
}
