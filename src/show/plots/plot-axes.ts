/** The compared columns as a plot's axes: cells and the query as numbers, and ticks that read like the column. */
import {scaleUtc} from 'd3-scale'
import {queryValue} from '../../table/values/query-value.js'
import {findColumn, goalsOf, rangeOf, type Goal, type Question} from '../../search/query/question.js'
import type {OrderedColumn, Schema} from '../../table/schema.js'
import type {Decimal} from '../../table/values/decimal.js'
import {MissingMarkers} from '../../table/values/notation.js'
import {fitted} from '../figures/figure.js'
import {extentOf, scaleOver, type Scale} from './scales.js'

export interface Wanted {
  /** The middle of a range. For `min` and `max`, the best end of the axis. */
  readonly query: number
  readonly range?: readonly [number, number] | undefined
}

export interface Dimension {
  readonly name: string
  /** What the query prefers, in words. */
  readonly wish: string
  /** NaN for a missing cell. */
  valueOf(cell: string): number
  /** The scale for these values, and the query's place on it. */
  fit(values: readonly number[]): Scale & Wanted
}

/** Beyond this, differences between a plot's values would overflow. */
const FARTHEST = 1e300
/** The seconds from 1970 to the years 0 and 10000. */
const CALENDAR = [-62_167_219_200, 253_402_300_799] as const
const MAX_LABEL_WIDTH = 110
const DAY_MS = 86_400_000

/** In the order of `near`, `min` and `max`. */
export function dimensionsOf(schema: Schema, question: Question): Dimension[] {
  const goals = new Map(goalsOf(question).map(({name, goal}) => [findColumn(schema, name), goal]))
  const missing = MissingMarkers.of(schema)
  return [...goals].map(([position, goal]) => {
    const column = schema.columns[position]!
    if ('scale' in column) return dimensionOf(column, goal, missing)
    const fit = () => ({place: () => 0.5, ticks: [], query: 0})
    return {name: column.name, wish: 'no values', valueOf: () => NaN, fit}
  })
}

function dimensionOf(column: OrderedColumn, goal: Goal, missing: MissingMarkers): Dimension {
  // Dates are shown on the clock of the column's own time zone.
  const shift = column.type === 'date' && typeof column.offset === 'number' ? column.offset * 60 : 0
  const numberOf = ({digits, scale}: Decimal) =>
    clamped(Number(`${digits.toString()}e${-scale}`) + shift, [-FARTHEST, FARTHEST])
  const [low, high] =
    column.type === 'time' ? ['less', 'more'] : column.type === 'date' ? ['earlier', 'later'] : ['lower', 'higher']
  return {
    name: column.name,
    wish: typeof goal === 'object' ? `near ${goal.near}` : `${goal === 'min' ? low : high} is better`,
    valueOf(cell) {
      const value = missing.read(column, cell)
      return value ? numberOf(value) : NaN
    },
    fit(values) {
      const wanted =
        typeof goal === 'object' ? rangeOf(goal.near, column).map(end => numberOf(queryValue(column, end))) : []
      const scale = scaleFor(column, extentOf([...values, ...wanted]))
      const [from = scale.ends[goal === 'min' ? 0 : 1], to = from] = wanted
      return {...scale, query: (from + to) / 2, range: to > from ? [from, to] : undefined}
    },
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
