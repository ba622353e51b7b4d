/** Exact values as unsigned integers of a public width. Only a column's sign, scale and width shape the encoding. */

import type {Column, OrderedColumn} from '../schema.js'
import {SECONDS_A_DAY} from './date.js'
import {powerOfTen, type Decimal} from './decimal.js'
import {onAxis, type MissingMarkers} from './notation.js'
import {storedText} from './text.js'

/** A place on a column's axis of stored integers. A query may fall between two of them, or beyond the ends. */
export interface Position {
  readonly numerator: bigint
  readonly denominator: bigint
}

/** More than the decimal exponent of any number that can be written, whichever its sign. */
const EXPONENT_BIAS = 12_000

/** The least multiple of 4 bits that holds every integer in a range, in offset binary if one is negative. */
export function widthFor(least: bigint, greatest: bigint): number {
  const bits = (value: bigint) => (value > 0n ? value.toString(2).length : 0)
  const needed = least < 0n ? Math.max(bits(-least - 1n), bits(greatest)) + 1 : bits(greatest)
  return Math.max(4, Math.ceil(needed / 4) * 4)
}

/** The width of floating-point codes. It allows for every exponent, and so shows none. */
export function floatingWidth(mantissa: number, signed: boolean): number {
  const greatest = BigInt(2 * EXPONENT_BIAS) * powerOfTen(mantissa)
  return widthFor(signed ? -greatest : 0n, greatest)
}

export function positionOf(column: OrderedColumn, written: Decimal): Position {
  const value = onAxis(column, written)
  const {numerator, denominator} =
    column.type === 'number' && column.mantissa ? floatingCode(value, column.mantissa) : stepsIn(column, value)
  return {numerator: numerator + (column.signed ? denominator << BigInt(column.width - 1) : 0n), denominator}
}

/** How many of a column's stored integers a difference of this size spans. */
export function stepsIn(column: OrderedColumn, {digits, scale}: Decimal): Position {
  const step = column.type === 'date' && column.counts === 'days' ? SECONDS_A_DAY : 1n
  return {numerator: digits * powerOfTen(column.scale), denominator: powerOfTen(scale) * step}
}

/**
 * For `0.d… * 10^e`, the biased exponent followed by the digits d. The code rises strictly with the value, and is whole
 * for a value of no more digits than the mantissa has. It keeps order and equality, but no distance.
 */
function floatingCode({digits, scale}: Decimal, mantissa: number): Position {
  if (digits === 0n) return {numerator: 0n, denominator: 1n}
  const size = digits < 0n ? -digits : digits
  const {length} = size.toString()
  const denominator = powerOfTen(length)
  const code = (BigInt(length - scale + EXPONENT_BIAS) * denominator + size) * powerOfTen(mantissa)
  return {numerator: digits < 0n ? -code : code, denominator}
}

/** The stored integer p of one of a column's own cells, unless the cell is missing. */
export function encodeCell(
  column: Column,
  missing: MissingMarkers,
  schemaKey: Uint8Array,
  cell: string,
): bigint | undefined {
  if (column.type === 'empty') return undefined
  if (column.type === 'text') return missing.has(cell.trim()) ? undefined : storedText(column, schemaKey, cell)
  const value = missing.read(column, cell)
  if (!value) return undefined
  const {numerator, denominator} = positionOf(column, value)
  return numerator / denominator
}
