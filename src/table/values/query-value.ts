/** Reads a value that the user typed for a column: plainly, or as the column's cells are written, but never by a guess. */

import {InputError} from '../../errors.js'
import type {OrderedColumn} from '../schema.js'
import {parseDate, SECONDS_A_DAY} from './date.js'
import {equal, powerOfTen, type Decimal} from './decimal.js'
import type {Value} from './notation.js'
import {isCurrency, parseNumber} from './number.js'
import {parseTime} from './time.js'
import {quote} from '../../text/wording.js'

type Refuse = (reason: string) => never

export function queryValue(column: OrderedColumn, typed: string): Value {
  const text = typed.trim()
  const refuse: Refuse = reason => {
    throw new InputError(`The value ${quote(text)} for column ${quote(column.name)} ${reason}.`)
  }
  switch (column.type) {
    case 'number':
      return numberFor(column, text, refuse)
    case 'date':
      return dateFor(column, text, refuse)
    case 'time':
      return timeFor(column, text, refuse)
  }
}

function numberFor(column: OrderedColumn & {type: 'number'}, text: string, refuse: Refuse): Decimal {
  const own = parseNumber(text, column.decimal)
  const other = parseNumber(text, column.decimal === '.' ? ',' : '.')
  const value = own ?? other ?? refuse('is not a number')
  if (own?.grouped && other && !column.grouped) {
    refuse(`is ambiguous. Write ${text.replace(/[.,]/, '')} or ${text.replace(/[.,]/, column.decimal)}`)
  }
  // A currency says nothing new about a bare column, but 12% of one could be 12 or 0.12.
  if (value.unit && value.unit !== column.unit && (column.unit || !isCurrency(value.unit))) {
    refuse(`is in ${value.unit}, but the column ${column.unit ? `is in ${column.unit}` : 'holds plain numbers'}`)
  }
  const isFraction = value.digits !== 0n && value.digits ** 2n < powerOfTen(2 * value.scale)
  if (column.unit === '%' && !value.unit && isFraction)
    refuse('is ambiguous in a column of percentages. Write it with %')
  return value
}

function dateFor(column: OrderedColumn & {type: 'date'}, text: string, refuse: Refuse): Value {
  const own = parseDate(text, column.order ?? 'dmy')
  const other = parseDate(text, column.order === 'mdy' ? 'dmy' : 'mdy')
  const value = own ?? other ?? refuse('is not a date, such as 2020-04-23 or 2020-04-23T18:30')
  if (!column.order && other && !equal(value, other))
    refuse('could be day first or month first. Write it as YYYY-MM-DD')

  if (value.offset !== undefined) {
    if (column.offset === undefined && value.offset !== 0) refuse('names a time zone, but the column has none')
    return value
  }
  if (column.offset === 'mixed') refuse('needs a time zone, as in 2020-04-23T18:30+02:00: the column has several')
  return {...value, digits: value.digits - BigInt((column.offset ?? 0) * 60) * powerOfTen(value.scale)}
}

function timeFor({form}: OrderedColumn & {type: 'time'}, text: string, refuse: Refuse): Decimal {
  const value = parseTime(text) ?? refuse('is not a time, such as 18:30 or 18:30:15')
  // `45:00` is no time of day, so beside `1:02:10` it may well be minutes.
  const mayBeMinutes = value.form === 'h:m' && (form === 'm:s' || (form === 'h:m:s' && value.digits > SECONDS_A_DAY))
  if (mayBeMinutes || (value.form === 'm:s' && form === 'h:m')) {
    refuse(`is ambiguous beside times read as ${form}. Write hours, minutes and seconds, as in 0:45:00`)
  }
  return value
}
