/** What a query wishes of one column, and the integers from which the servers measure. */
import {InputError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import type {Column} from '../../table/schema.js'
import {checkDistances, readWith} from '../../table/values/query-value.js'
import {quote} from '../../base/text/wording.js'
import {extentOf, highestIn, rangeOf, type Extent} from './axis.js'
import type {EncodedTarget} from './encoded.js'
import {Fraction} from './fraction.js'

export type Goal = 'min' | 'max' | {near: string}

/** The best stretch of a column's axis. For `min` and `max` it lies just beyond an end. */
export interface Target extends Extent {
  /** Among the columns that can be queried. */
  readonly position: number
  readonly column: Column
  readonly goal: Goal
  /** Whether it was written as a range, even one with equal ends. */
  readonly isRange: boolean
}

/** A column in which these values are at a distance of 0, and all others at 1. */
export interface Preference {
  readonly position: number
  readonly column: Column
  readonly values: readonly string[]
}

/** A column that rows are compared in, and what the question says of its scale and its missing cells. */
export type Compared = (Target | Preference) & {readonly scale?: string | undefined; readonly keepsMissing: boolean}

export function targetOf(column: Column, position: number, goal: Goal): Target {
  if (column.type === 'text') {
    throw new InputError(
      `Column ${quote(column.name)} holds text. ${option('near')}, ${option('min')} and ${option('max')} need numbers, dates or times. ` +
        `Name the values that are better with ${option('prefer')}. ${readWith(option('order'))}, to rank them all.`,
    )
  }
  const at = (start: Fraction) => ({position, column, goal, start, end: start, isRange: false})
  if (goal === 'min' || column.type === 'empty') return at(new Fraction(-1n))
  if (goal === 'max') return at(new Fraction(highestIn(column) + 1n))
  checkDistances(column)
  const [low, high] = rangeOf(goal.near, column)
  const {start} = extentOf(column, low)
  if (high === undefined) return at(start)
  const last = extentOf(column, high)
  const end = last.end.compare(last.start) > 0 ? last.end : last.start
  if (start.compare(end) > 0) {
    const range = `The range ${quote(goal.near)} for column ${quote(column.name)}`
    throw new InputError(
      column.type === 'time' && !column.durations
        ? `${range} runs over midnight, which a stored table cannot measure from. ` +
            `Filter by it instead, with ${option('where', `${column.name} in ${goal.near}`)}.`
        : `${range} is reversed. Write ${quote(`${high}..${low}`)}.`,
    )
  }
  return {...at(start), end, isRange: true}
}

/**
 * The ends in quarters, clamped to w + 2 bits. The distances from them order rows exactly as the true ones do, however
 * many decimals the ends have. Of two cells on one side, the nearer is plain. For one on each side, it matters only how
 * the gaps compare that the ends leave to the nearest integers outside: 1, 2 or 3 quarters say less, equal or more.
 */
export function encodeTarget({position, column, start, end, isRange}: Target): EncodedTarget {
  const [before, after] = [start.ceiling - 1n, end.floor + 1n]
  const [lowGap, highGap] = [start.minus(new Fraction(before)), new Fraction(after).minus(end)]
  const quarters = (gap: Fraction, other: Fraction) => (gap.floor === 1n ? 4n : BigInt(2 + gap.compare(other)))
  const top = 4n * highestIn(column) + 3n
  const clamped = (value: bigint) => (value < 0n ? 0n : value > top ? top : value)
  const value = clamped(4n * before + quarters(lowGap, highGap))
  return {column: position, value, ...(isRange && {upTo: clamped(4n * after - quarters(highGap, lowGap))})}
}
