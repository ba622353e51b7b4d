/** The compared columns as a plot reads them: cells and targets as numbers, and ticks that read like the column. */
import {scaleUtc} from 'd3-scale'
import {passingIntervals} from '../../search/query/intervals.js'
import {findColumn, goalsOf, preferencesOf, rangeOf, type Goal, type Question} from '../../search/query/question.js'
import type {Filter} from '../../search/query/filter.js'
import type {Column, OrderedColumn, Schema} from '../../table/schema.js'
import type {Decimal} from '../../table/values/decimal.js'
import {inZone, MissingMarkers} from '../../table/values/notation.js'
import {queryValue} from '../../table/values/query-value.js'
import {fitted} from '../figures/figure.js'
import {ANY_KEY, type CellReader} from './cell-reader.js'
import {scaleOver} from './scales.js'

export interface Dimension {
  readonly name: string
  /** What the query prefers, in words. */
  readonly wish: string
  /** The value or the two ends of the range to be near. None if the query only says which way is better. */
  readonly targets: readonly number[]
  /** The end of the axis that is worst, if a missing cell counts as worse still and does not leave its row out. */
  readonly missingAt?: 0 | 1 | undefined
  /** NaN for a missing cell. */
  valueOf(cell: string, reader: CellReader): number
  scale(extent: [number, number]): ReturnType<typeof scaleOver>
}

/** Beyond this, differences between a plot's values would overflow. */
const FARTHEST = 1e300
/** The seconds from 1970 to the years 0 and 10000. */
const CALENDAR = [-62_167_219_200, 253_402_300_799] as const
const MAX_LABEL_WIDTH = 110
const DAY_MS = 86_400_000

/** In the order of `near`, `min`, `max` and `prefer`. */
export function dimensionsOf(given: Schema, question: Question): Dimension[] {
  const schema = inZone(given, question.zone)
  const columnOf = (name: string) => schema.columns[findColumn(schema, name)]!
  const kept = Object.keys(question.ifMissing ?? {}).map(columnOf)
  const goals = new Map(goalsOf(question).map(({name, goal}) => [columnOf(name), goal]))
  return [
    ...[...goals].map(([column, goal]) => ({
      ...dimensionOf(column, goal),
      ...(kept.includes(column) && {missingAt: goal === 'max' ? (0 as const) : (1 as const)}),
    })),
    ...preferencesOf(question).map(filter => ({
      ...preferenceOf(columnOf(filter.name), filter, MissingMarkers.of(schema)),
      ...(kept.includes(columnOf(filter.name)) && {missingAt: 1 as const}),
    })),
  ]
}

function preferenceOf(column: Column, filter: Filter, missing: MissingMarkers): Dimension {
  const preferred = passingIntervals({column, missing, schemaKey: ANY_KEY}, [filter])
  return {
    name: column.name,
    wish: `preferably ${filter.values.join(', ')}`,
    targets: [],
    valueOf(cell, reader) {
      const stored = reader.stored(column, cell)
      return stored === undefined
        ? NaN
        : Number(!preferred.some(({lower, upper}) => lower <= stored && stored <= upper))
    },
    scale: () => scaleOver([], {ticks: [0, 1], format: value => (value ? 'other' : 'preferred')}),
  }
}

function dimensionOf(column: Column, goal: Goal): Dimension {
  const {name} = column
  if (!('scale' in column))
    return {name, wish: 'no values', targets: [], valueOf: () => NaN, scale: () => scaleOver([], {ticks: []})}
  // Dates are shown on the clock of the column's own time zone.
  const shift = column.type === 'date' && typeof column.offset === 'number' ? column.offset * 60 : 0
  const numberOf = ({digits, scale}: Decimal) =>
    clamped(Number(`${digits.toString()}e${-scale}`) + shift, [-FARTHEST, FARTHEST])
  const [low, high] =
    column.type === 'time' ? ['less', 'more'] : column.type === 'date' ? ['earlier', 'later'] : ['lower', 'higher']
  return {
    name,
    wish: typeof goal === 'object' ? `near ${goal.near}` : `${goal === 'min' ? low : high} is better`,
    targets: typeof goal === 'object' ? rangeOf(goal.near, column).map(end => numberOf(queryValue(column, end))) : [],
    valueOf(cell, reader) {
      const value = reader.value(name, cell)
      return value ? numberOf(value) : NaN
    },
    scale: extent => scaleFor(column, extent),
  }
}

const clamped = (value: number, [least, most]: readonly [number, number]) => Math.min(Math.max(value, least), most)

function scaleFor(column: OrderedColumn, extent: [number, number]): ReturnType<typeof scaleOver> {
  if (column.type === 'category') {
    return scaleOver([], {
      ticks: [...column.categories.keys()],
      format: rank => fitted(column.categories[rank]!, MAX_LABEL_WIDTH),
    })
  }
  if (column.type === 'number') {
    const scale = scaleOver(extent)
    const unit = column.unit === '%' ? '%' : ''
    // Four digits may be a year, which takes no comma.
    const isShort = scale.ends.every(end => Math.abs(end) < 10_000)
    const ticks = scale.ticks
      .filter(({value}) => column.scale > 0 || Number.isInteger(value))
      .map(({value, label}) => ({value, label: (isShort ? label.replace(',', '') : label) + unit}))
    return {...scale, ticks}
  }
  const moments = scaleUtc()
    .domain(extent.map(seconds => clamped(seconds, CALENDAR) * 1000))
    .ticks(5)
    .filter(moment => column.type !== 'date' || column.counts !== 'days' || moment.getTime() % DAY_MS === 0)
  const ticks = moments.map(moment => moment.getTime() / 1000)
  return scaleOver(extent, {ticks, format: column.type === 'date' ? dateFormat(moments) : timeFormat(ticks)})
}

/** As much of the date and time as tells the ticks apart. */
function dateFormat(moments: readonly Date[]): (seconds: number) => string {
  const texts = moments.map(moment => moment.toISOString())
  const length = [4, 7, 10, 16, 19].find(cut =>
    texts.every(text => text.endsWith('0000-01-01T00:00:00.000Z'.slice(cut))),
  )
  return seconds =>
    new Date(seconds * 1000)
      .toISOString()
      .slice(0, length ?? 23)
      .replace('T', ' ')
}

function timeFormat(ticks: readonly number[]): (seconds: number) => string {
  const decimals = ticks.every(Number.isInteger) ? 0 : 3
  const two = (value: number, digits = 0) => `${value < 10 ? '0' : ''}${value.toFixed(digits)}`
  return signed => {
    const seconds = Math.abs(signed)
    const fields = [Math.floor(seconds / 3600), two(Math.floor(seconds / 60) % 60), two(seconds % 60, decimals)]
    return (signed < 0 ? '-' : '') + fields.join(':')
  }
}
