/** Filters such as `price<=6000`. All those on one column become one pair of bounds, which hides their operators. */

import {InputError} from '../errors.js'
import {positionOf, type Position} from '../table/values/fixed-point.js'
import {queryValue} from '../table/values/query-value.js'
import type {Column} from '../table/schema.js'
import {floorDivide} from '../table/values/decimal.js'
import type {Missing} from '../table/values/notation.js'
import {textCode} from '../table/values/text.js'
import {quote} from '../text/wording.js'

export interface Filter {
  readonly name: string
  readonly operator: '<' | '<=' | '=' | '>=' | '>'
  readonly value: string
}

export interface Bounds {
  readonly lower: bigint
  readonly upper: bigint
}

/** The first operator ends the name, unless the name is in double quotes. So `income=<=50K` tests for `<=50K`. */
const FILTER = /^\s*(?:"(?<quoted>[^"]+)"\s*|(?<bare>[^<=>]+?))(?<operator>!=|<>|<=|>=|==|[<=>])(?<value>.*)$/s

export function parseFilter(text: string): Filter {
  const {quoted, bare, operator, value = ''} = FILTER.exec(text)?.groups ?? {}
  const name = quoted ?? bare?.trim()
  if (!name || operator === '!=' || operator === '<>') {
    throw new InputError(`--where ${quote(text)} must be a column, one of <, <=, =, >= and >, and a value.`)
  }
  const unquoted = value.trim().replace(/^(["'])(.*)\1$/s, '$2')
  if (unquoted.trim() === '') throw new InputError(`--where ${quote(text)} has no value.`)
  return {name, operator: operator === '==' ? '=' : (operator as Filter['operator']), value: unquoted}
}

/** The stored integers that pass every filter. If none does, `lower > upper`. */
export function boundsOf(column: Column, filters: readonly Filter[], missing: Missing, schemaKey: Uint8Array): Bounds {
  let lower = 0n
  let upper = (1n << BigInt(column.width)) - 1n
  for (const filter of filters) {
    const {floor, ceiling} = neighbours(column, filter, missing, schemaKey)
    const least = {'<': lower, '<=': lower, '=': ceiling, '>=': ceiling, '>': floor + 1n}[filter.operator]
    const greatest = {'<': ceiling - 1n, '<=': floor, '=': floor, '>=': upper, '>': upper}[filter.operator]
    if (least > lower) lower = least
    if (greatest < upper) upper = greatest
  }
  // Clamping a bound that lies outside the range would let the row at the range's end pass.
  return lower <= upper ? {lower, upper} : {lower: 1n, upper: 0n}
}

/** The greatest integer that is not above a filter's value, and the least that is not below it. */
function neighbours(column: Column, {operator, value}: Filter, missing: Missing, schemaKey: Uint8Array) {
  if (column.type === 'empty') return {floor: 0n, ceiling: 0n}
  if (operator === '=' && missing.has(value.trim())) {
    throw new InputError(
      `${quote(value)} marks a missing cell in column ${quote(column.name)}, which passes no filter.`,
    )
  }
  if (column.type === 'text') {
    if (operator !== '=') throw new InputError(`Column ${quote(column.name)} holds text, which only = can filter.`)
    const code = textCode(schemaKey, value)
    return {floor: code, ceiling: code}
  }
  const bound = queryValue(column, value)
  const start = positionOf(column, bound)
  if (bound.span === undefined)
    return {floor: floorDivide(start.numerator, start.denominator), ceiling: ceilingOf(start)}
  // A day stands for all its moments, so `<=` runs to its end and `>` starts with the next.
  const end = positionOf(column, {digits: bound.digits + BigInt(bound.span), scale: 0})
  return {floor: ceilingOf(end) - 1n, ceiling: ceilingOf(start)}
}

const ceilingOf = ({numerator, denominator}: Position) => -floorDivide(-numerator, denominator)
