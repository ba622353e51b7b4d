/** Reads a value that the user typed for a column: plainly, or as the column's cells are written, but never by a guess. */

import {InputError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {nearest} from '../names.js'
import type {Column, OrderedColumn} from '../schema.js'
import {parseCategory} from './category.js'
import {parseDate, placedIn, SECONDS_A_DAY} from './date.js'
import {compare, decimal, equal, powerOfTen, times, type Decimal} from './decimal.js'
import {positionOf, stepsIn, type Position} from './fixed-point.js'
import {parseMeasure} from './measure.js'
import {parseValue, zoneOf, type MissingMarkers, type Value} from './notation.js'
import {isCurrency, isOverlong, MAX_NUMBER_LENGTH, parseNumber, parseQuantity, type DecimalMark} from './number.js'
import {parseDuration, parseTime} from './time.js'
import {count, list, quote} from '../../base/text/wording.js'

type Refuse = (reason: string) => never
type ColumnOf<Type> = OrderedColumn & {type: Type}

/** `99:59`, the most that two fields of two digits can be as minutes and seconds. */
const MOST_MINUTES = decimal(5999n)

/** A column does not serve a use, for cells of which a client knows nothing. Whoever holds the file can name them. */
export class ColumnError extends InputError {
  constructor(
    readonly column: string,
    message: string,
  ) {
    super(`Column ${quote(column)} ${message}`)
  }
}

/** A client lacks the options that read a file, so a remedy says who has them. */
export const readWith = (...options: string[]) => `Whoever holds the file can read it with ${options.join(' or ')}`

const refusing =
  (column: Column, text: string): Refuse =>
  reason => {
    throw new InputError(`The value ${quote(text)} for column ${quote(column.name)} ${reason}.`)
  }

export function queryValue(column: OrderedColumn, typed: string): Value {
  const text = typed.trim()
  const refuse = refusing(column, text)
  switch (column.type) {
    case 'number':
      return numberFor(column, text, refuse)
    case 'date':
      return dateFor(column, text, refuse)
    case 'time':
      return timeFor(column, text, refuse)
    case 'category':
      return (
        parseCategory(column, text) ??
        refuse(`is not among ${list(column.categories)}. The nearest is ${quote(nearest(column.categories, text)!)}`)
      )
  }
}

/** Where a typed value lies among a column's stored integers. */
export function queryPosition(column: OrderedColumn, typed: string): Position {
  return positionOf(column, queryValue(column, typed))
}

/**
 * How many of a column's stored integers a typed difference spans: an amount, a duration, a number of ranks, or `sd`
 * for the column's standard deviation. A bare number is days for dates, and seconds for times.
 */
export function queryDistance(column: OrderedColumn, typed: string): Position {
  checkDistances(column)
  const text = typed.trim()
  const refuse = refusing(column, text)
  if (text.toLowerCase() === 'sd') {
    const sd = column.figures?.sd ?? refuse(`needs a table that was uploaded with ${option('describe')}`)
    const {digits, scale} = parseNumber(String(sd), '.')!
    return {numerator: digits, denominator: powerOfTen(scale)}
  }
  if (column.type === 'number') return stepsIn(column, numberFor(column, text, refuse))
  const number = parseNumber(text, '.')
  if (number && !number.unit && !number.grouped) {
    return stepsIn(column, column.type === 'date' ? times(number, decimal(SECONDS_A_DAY)) : number)
  }
  if (column.type === 'category') return refuse('is not a number of ranks')
  if (column.type === 'time') return stepsIn(column, timeFor(column, text, refuse))
  return stepsIn(column, parseDuration(text) ?? parseTime(text) ?? refuse('is not a duration, such as 30d or 12h'))
}

/** Whether differences between stored integers are differences between values. */
export const hasDistances = (column: OrderedColumn) =>
  column.type !== 'number' || !(column.mantissa ?? column.mayBeDates)

export function checkDistances(column: OrderedColumn): void {
  if (column.type !== 'number' || hasDistances(column)) return
  const {name, mantissa} = column
  throw new ColumnError(
    name,
    mantissa
      ? `has values too far apart in size for exact distances, as in ${option('near')} and ${option('top')}. ` +
          `${readWith(option('places', `${name}=12`))}, which rounds them to 12 decimals.`
      : `may hold dates or numbers, whose distances differ. ${readWith(option('date', name), option('number', name))}.`,
  )
}

/** For a column that is grouped by, or whose values a filter or a preference lists. */
export function checkEquality({name, type, twins}: Column): void {
  if (twins) throw new ColumnError(name, `has two spellings of what may be one value. ${twinsRemedy(name, type)}.`)
}

export const twinsRemedy = (name: string, type: Column['type']) =>
  `${readWith(option(type === 'text' ? 'ignoreCase' : 'number', name))} to join them, or ${option('text', name)} to keep them apart`

/** A filter cannot ask for a missing cell. */
export function checkNotMissing(column: Column, missing: MissingMarkers, typed: string): void {
  const text = typed.trim()
  if (column.type === 'empty' || (column.type === 'category' && parseCategory(column, text))) return
  if (column.type === 'text' || column.type === 'category' ? !missing.has(text) : !missing.hasAmongValues(text)) return
  throw new InputError(
    `${quote(text)} marks a missing cell in column ${quote(column.name)}, which passes no filter. ` +
      `${readWith(option('keep', text))}, if it is a value.`,
  )
}

function numberFor(column: ColumnOf<'number'>, text: string, refuse: Refuse): Decimal {
  if (isOverlong(text)) refuse(`is too long for a number: the limit is ${count(MAX_NUMBER_LENGTH, 'character')}`)
  const own = amountFor(column, text, column.decimal)
  const other = amountFor(column, text, column.decimal === '.' ? ',' : '.')
  if (!parseNumber(text, '.') && parseDate(text, 'dmy')) {
    const serial = "If they are a spreadsheet's serial days, format them as dates"
    refuse(
      `is a date, but the column holds numbers. ${column.mayBeDates ? readWith(option('date', column.name)) : serial}`,
    )
  }
  const value = own ?? other ?? refuse(column.measure ? `is no amount of the column's units` : 'is not a number')
  if (own?.grouped && other && !column.grouped) {
    refuse(`is ambiguous. Write ${text.replace(/[.,]/, '')} or ${text.replace(/[.,]/, column.decimal)}`)
  }
  // A currency says nothing new about a bare column, but 12% of one could be 12 or 0.12.
  if (value.unit && value.unit !== column.unit && (column.unit || !isCurrency(value.unit))) {
    refuse(`is in ${value.unit}, but the column ${column.unit ? `is in ${column.unit}` : 'holds plain numbers'}`)
  }
  const isBelow = (limit: bigint) => value.digits !== 0n && value.digits ** 2n < (limit * powerOfTen(value.scale)) ** 2n
  if (column.unit === '%' && !value.unit && isBelow(1n)) {
    refuse('is ambiguous in a column of percentages. Write it with %')
  }
  if (column.suffixed && !value.symbol && isBelow(1000n)) {
    refuse('is ambiguous where every cell has a magnitude. Write it with one, such as k, M or B')
  }
  if (column.measure && !['magnitude', 'short bytes'].includes(column.measure) && !column.unit) {
    if (!value.symbol && value.digits !== 0n) refuse('needs a unit, since the column has several')
  }
  return value
}

function amountFor({measure, unit}: ColumnOf<'number'>, text: string, mark: DecimalMark): Value | undefined {
  const measured = measure && parseMeasure(text, mark, measure, unit)
  const duration = measure === 'time' && !unit ? (parseDuration(text) ?? parseTime(text)) : undefined
  if (measured) return measured
  if (duration && duration.form !== 'h:m') return {...duration, symbol: 's'}
  // A magnitude is a way to write any amount of money.
  const money =
    unit && isCurrency(unit) ? (parseNumber(text, mark) ?? parseMeasure(text, mark, 'magnitude')) : undefined
  return money ?? (unit ? parseQuantity : parseNumber)(text, mark)
}

function dateFor(column: ColumnOf<'date'>, text: string, refuse: Refuse): Value {
  const own = parseDate(text, column.order ?? 'dmy', column.century)
  const other = parseDate(text, column.order === 'mdy' ? 'dmy' : 'mdy', column.century)
  const value = own ?? other ?? refuse('is not a date, such as 2020-04-23 or 2020-04-23T18:30')
  if (!column.order && other && !equal(value, other))
    refuse('could be day first or month first. Write it as YYYY-MM-DD')

  const zone = column.askedIn ?? zoneOf(column)
  if (value.offset && zone === undefined) refuse('names a time zone, but the column has none')
  if (value.offset === undefined && zone === 'mixed' && !column.wallClock) {
    refuse(
      `needs a time zone, since the column has several. Pass ${option('zone')}, or write it as 2020-04-23T00:00+02:00`,
    )
  }
  return placedIn(zone, value)
}

function timeFor({form, twoFields}: ColumnOf<'time'>, text: string, refuse: Refuse): Decimal {
  const value =
    parseValue({type: 'time', twoFields, durations: true}, text) ?? refuse('is not a time, such as 18:30 or 18:30:15')
  // `45:00` is no time of day, so beside `1:02:10` it may well be minutes.
  const mayBeMinutes = value.form === 'h:m' && (form === 'm:s' || (form === 'h:m:s' && value.digits > SECONDS_A_DAY))
  if (mayBeMinutes) {
    refuse(
      `is ambiguous beside times read as ${form}. Write hours, minutes and seconds, as in 0:45:00. ` +
        readWith(option('timeFields')),
    )
  }
  // Whoever asks for `0:25:00` of cells like `22:31` may take them for minutes.
  const isShort = value.form === 'h:m:s' && compare(value, MOST_MINUTES) <= 0 && !/[ap]\.?m/i.test(text)
  if (form === 'h:m' && (value.form === 'm:s' || isShort)) {
    refuse(
      'is ambiguous beside times of two fields, which are read as hours and minutes. Write it as they are. ' +
        readWith(option('timeFields', 'hm'), option('timeFields', 'ms')),
    )
  }
  return value
}
