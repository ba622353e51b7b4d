/** A column's axis of stored integers, and where on it a query's values lie. */
import {InputError} from '../../base/errors.js'
import type {Column, OrderedColumn} from '../../table/schema.js'
import {powerOfTen} from '../../table/values/decimal.js'
import {positionOf} from '../../table/values/fixed-point.js'
import {queryValue} from '../../table/values/query-value.js'
import {quote} from '../../base/text/wording.js'
import {Fraction} from './fraction.js'

/** A stretch of an axis, ends included. */
export interface Extent {
  readonly start: Fraction
  readonly end: Fraction
}

export const highestIn = ({width}: Column): bigint => (1n << BigInt(width)) - 1n

/** The stored integers in one of the column's own units: 1, a day, a second, or a step from category to category. */
export const unitOf = ({scale}: OrderedColumn): Fraction => new Fraction(powerOfTen(scale))

/** A value is one place. But a day stands for all its moments, so it ends at the last integer before the next day. */
export function extentOf(column: OrderedColumn, text: string): Extent {
  const value = queryValue(column, text)
  const start = Fraction.of(positionOf(column, value))
  if (value.span === undefined) return {start, end: start}
  const next = Fraction.of(positionOf(column, {digits: value.digits + BigInt(value.span), scale: 0}))
  return {start, end: new Fraction(next.ceiling - 1n)}
}

/** The two ends of `50..55`, or the one value that is no range. A category may have dots in its name. */
export function rangeOf(text: string, column?: OrderedColumn): [string] | [string, string] {
  if (!text.includes('..') || (column && isValueOf(column, text))) return [text]
  const [low = '', high = '', ...rest] = text.split('..').map(end => end.trim())
  if (low === '' || high === '' || rest.length > 0 || text.includes('...')) {
    throw new InputError(`${quote(text)} is no range. Write its two ends with two dots between them, as in 50..55.`)
  }
  return [low, high]
}

function isValueOf(column: OrderedColumn, text: string): boolean {
  try {
    queryValue(column, text)
    return true
  } catch (error) {
    if (error instanceof InputError) return false
    throw error
  }
}

/** How far a place lies outside an extent. */
export function distanceFrom({start, end}: Extent, place: Fraction): Fraction {
  if (place.compare(start) < 0) return start.minus(place)
  return place.compare(end) > 0 ? place.minus(end) : new Fraction(0n)
}
