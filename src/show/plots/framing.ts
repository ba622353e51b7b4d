/** What part of each column an axis shows: all of it if the answer's rows stand apart there, and else the part around them. */
import type {Axis} from './axes.js'
import type {Dimension} from './dimensions.js'
import {extentOf} from './scales.js'

export interface FramedAxis extends Axis, Pick<Dimension, 'name' | 'wish' | 'targets'> {
  /** Whether a value has a place on it. */
  readonly shows: (value: number) => boolean
}

type Point = readonly number[]

// As shares of an axis.
const [LEAST_GAP, MARGIN, LEAST_SPREAD, MISSING_ROOM] = [0.04, 0.1, 0.1, 0.12]

/** More rows than this never stand apart. */
const MAX_APART = {dots: 500, lines: 12}

export function framedAxes(dimensions: readonly Dimension[], chosen: readonly Point[], others: readonly Point[]) {
  const valuesOf = (points: readonly Point[], at: number) => points.map(point => point[at]!).filter(Number.isFinite)
  const wholes = dimensions.map(({targets}, at) => extentOf([...valuesOf([...chosen, ...others], at), ...targets]))
  const isCrowded = crowds(chosen, wholes)
  return dimensions.map((dimension, at) =>
    axisOver(dimension, isCrowded ? around(valuesOf(chosen, at), dimension.targets, wholes[at]!) : wholes[at]!),
  )
}

function crowds(points: readonly Point[], extents: readonly (readonly [number, number])[]): boolean {
  const distinct = [...new Map(points.map(point => [point.join(), point])).values()]
  const areClose = (a: Point, b: Point) =>
    extents.every(([low, high], at) => Object.is(a[at], b[at]) || Math.abs(a[at]! - b[at]!) < LEAST_GAP * (high - low))
  return (
    distinct.length > MAX_APART[extents.length > 2 ? 'lines' : 'dots'] ||
    distinct.some((a, index) => distinct.slice(0, index).some(b => areClose(a, b)))
  )
}

/** A target is left outside if it lies so far off that the rows would be squeezed together. */
function around(values: readonly number[], targets: readonly number[], whole: [number, number]): [number, number] {
  if (new Set(values).size < 2) return whole
  const [own, both] = [extentOf(values), extentOf([...values, ...targets])]
  const [low, high] = own[1] - own[0] < LEAST_SPREAD * (both[1] - both[0]) ? own : both
  return [Math.max(whole[0], low - MARGIN * (high - low)), Math.min(whole[1], high + MARGIN * (high - low))]
}

function axisOver(dimension: Dimension, extent: [number, number]): FramedAxis {
  const {name, wish, targets, missingAt} = dimension
  const {place, ticks, ends} = dimension.scale(extent)
  const isWithin = (value: number) => ends[0] <= value && value <= ends[1]
  const axis = {name, wish, targets, title: `${name} (${wish})`, place, ticks, shows: isWithin}
  if (missingAt === undefined) return axis
  return {
    ...axis,
    place: value =>
      Number.isNaN(value) ? missingAt : place(value) * (1 - MISSING_ROOM) + MISSING_ROOM * (1 - missingAt),
    ticks: [{value: NaN, label: 'missing'}, ...ticks],
    shows: value => Number.isNaN(value) || isWithin(value),
  }
}
