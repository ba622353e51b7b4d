/**
 * All the filters on one column become a list of intervals and a bit that negates it, which hides their operators.
 * The list's length follows from how many values were written, and never from the values.
 */

import {InputError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import type {Column} from '../../table/schema.js'
import {encodeCell} from '../../table/values/fixed-point.js'
import {isBelow, type MissingMarkers} from '../../table/values/notation.js'
import {checkEquality, checkNotMissing, readWith} from '../../table/values/query-value.js'
import {CODE_LENGTH, isCode, packedCode, storedText} from '../../table/values/text.js'
import {quote} from '../../base/text/wording.js'
import {extentOf, highestIn, rangeOf} from './axis.js'
import type {EncodedFilter, Interval} from './encoded.js'
import {excludes, filterText, testsEquality, type Filter, type Operator} from './filter.js'
import {BOUNDS} from './header.js'
import {indexBits} from './plan.js'

/** What it takes to turn a value into a stored integer. */
export interface Coding {
  readonly column: Column
  readonly missing: MissingMarkers
  readonly schemaKey: Uint8Array
}

const EMPTY: Interval = {lower: 1n, upper: 0n}

export function encodeFilter(coding: Coding, filters: readonly Filter[]): Omit<EncodedFilter, 'column'> {
  checkFilters(coding, filters)
  const terms = termsFor(coding.column, filters)
  const passing = passingIntervals(coding, filters)
  const negated = passing.length > terms
  const intervals = negated ? complement(coding.column, passing) : passing
  const [first, ...others] = Array.from({length: terms}, (_, term) => intervals[term] ?? EMPTY)
  return {...first!, ...(others.length > 0 && {others}), ...(negated && {negated})}
}

/** Refuses filters that some cell may or may not pass, for all that the file says of it. */
export function checkFilters(coding: Coding, filters: readonly Filter[]): void {
  const {column, missing, schemaKey} = coding
  if (filters.some(({operator}) => testsEquality(operator))) checkEquality(column)
  for (const cell of (column.type === 'number' && column.limits) || []) {
    const limit = encodeCell(column, missing, schemaKey, cell)!
    const [least, most] = isBelow(cell) ? [0n, limit] : [limit, highestIn(column)]
    const splits = ({lower, upper}: Interval) => lower <= most && upper >= least && (lower > least || upper < most)
    if (!passingIntervals(coding, filters).some(splits)) continue
    throw new InputError(
      `Column ${quote(column.name)} has ${quote(cell)}, which may or may not pass its filter. ` +
        `${readWith(option('censored', 'beyond'))}, for a filter at that limit itself, or with ` +
        `${option('censored', 'missing')}, which leaves such rows out.`,
    )
  }
}

/**
 * Join the ends of the axis into a circle. A filter leaves an arc of it for each value, all the plain comparisons leave one
 * between them, and an intersection has no more arcs than its parts. Either those arcs or their gaps avoid the joint.
 */
function termsFor({name}: Column, filters: readonly Filter[]): number {
  const listing = filters.filter(({operator, values}) =>
    operator === '=' ? values[0]!.includes('..') : testsEquality(operator),
  )
  const arcs = listing.flatMap(({values}) => values).length + Number(listing.length < filters.length)
  if (arcs > BOUNDS.terms) {
    throw new InputError(`The filters on column ${quote(name)} have more than ${BOUNDS.terms} values between them.`)
  }
  return 2 ** indexBits(arcs)
}

/** The stored integers that pass every filter, as intervals that are in order and do not touch. */
export function passingIntervals(coding: Coding, filters: readonly Filter[]): Interval[] {
  const failing = filters.flatMap(({operator, values}) => {
    const named = values.flatMap(value => intervalsOf(coding, operator, value))
    return excludes(operator) ? named : complement(coding.column, named)
  })
  return complement(coding.column, failing)
}

/** The gaps that these intervals leave on a column's axis. They may overlap, be empty or reach beyond its ends. */
function complement(column: Column, intervals: readonly Interval[]): Interval[] {
  const end = highestIn(column) + 1n
  const sorted = intervals
    .filter(({lower, upper}) => lower <= upper && lower < end)
    .sort((a, b) => Number(a.lower - b.lower))
  const gaps = []
  let next = 0n
  for (const {lower, upper} of [...sorted, {lower: end, upper: end}]) {
    if (lower > next) gaps.push({lower: next, upper: lower - 1n})
    if (upper >= next) next = upper + 1n
  }
  return gaps
}

/** A value that is tested for may be a range. One of times may run over midnight, and is then one arc across the joint. */
function intervalsOf(coding: Coding, operator: Operator, value: string): Interval[] {
  const {column} = coding
  const [low, high] = testsEquality(operator) && 'scale' in column ? rangeOf(value, column) : [value]
  if (high === undefined) return [intervalOf(coding, operator, value)]
  const [from, upTo] = [intervalOf(coding, '>=', low), intervalOf(coding, '<=', high)]
  if (intervalOf(coding, '<', low).upper <= upTo.upper) return [{lower: from.lower, upper: upTo.upper}]
  if (column.type === 'time') return [from, upTo]
  throw new InputError(`The range ${quote(value)} for column ${quote(column.name)} is reversed.`)
}

/** How a user who wrote a wildcard, or `starts` for other text, gets at a prefix. */
export function prefixAdvice(column: Column, value: string): string {
  const filter = filterText({column: column.name, operator: 'starts', value: value.replace(/\.?[*%]$/, '')})
  const declare =
    column.type === 'text' && column.code
      ? ''
      : ` That takes a column of codes. ${readWith(option('code', column.name))}.`
  return `To filter by a prefix, write: ${filter}.${declare}`
}

/** The integers that stand in this relation to a value. For an operator that excludes, those that equal it. */
function intervalOf({column, missing, schemaKey}: Coding, operator: Operator, value: string): Interval {
  if (column.type === 'empty') return {lower: 0n, upper: 0n}
  const isCodes = column.type === 'text' && column.code
  if ((operator === 'starts' && !isCodes) || (column.type === 'number' && /\d\.?\*$/.test(value))) {
    throw new InputError(prefixAdvice(column, value))
  }
  if (isCodes && !isCode(value.trim())) {
    throw new InputError(`${quote(value)} is no code, which is at most ${CODE_LENGTH} ASCII characters.`)
  }
  if (operator === 'starts') return {lower: packedCode(value.trim()), upper: packedCode(value.trim(), 0x7f)}
  // A missing cell passes no filter anyway, so to exclude one excludes nothing more.
  if (excludes(operator) && column.type !== 'category' && missing.has(value.trim())) return EMPTY
  if (testsEquality(operator)) checkNotMissing(column, missing, value)
  if (column.type === 'text') {
    if (!testsEquality(operator)) {
      throw new InputError(
        `Column ${quote(column.name)} holds text, which only =, !=, "in" and "not in" can filter. ` +
          `${readWith(option('order'))}, which orders its categories.`,
      )
    }
    const code = storedText(column, schemaKey, value)
    return {lower: code, upper: code}
  }
  const {start, end} = extentOf(column, value)
  const [first, last] = [start.ceiling, end.floor]
  switch (operator) {
    case '<':
      return {lower: 0n, upper: first - 1n}
    case '<=':
      return {lower: 0n, upper: last}
    case '>=':
      return {lower: first, upper: highestIn(column)}
    case '>':
      return {lower: last + 1n, upper: highestIn(column)}
    default:
      return {lower: first, upper: last}
  }
}
