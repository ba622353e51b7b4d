/** Exact values as unsigned integers of a public width. Only a column's sign, scale and width shape the encoding. */

import type {Column, OrderedColumn} from '../schema.js'
import {SECONDS_A_DAY} from './date.js'
import {powerOfTen, type Decimal} from './decimal.js'
import type {Missing} from './notation.js'
import {textCode} from './text.js'

/** A place on a column's axis of stored integers. A query may fall between two of them, or beyond the ends. */
export interface Position {
  readonly numerator: bigint
  readonly denominator: bigint
}

/** The least multiple of 4 bits that holds every integer in a range, in offset binary if one is negative. */
export function widthFor(least: bigint, greatest: bigint): number {
  const bits = (value: bigint) => (value > 0n ? value.toString(2).length : 0)
  const needed = least < 0n ? Math.max(bits(-least - 1n), bits(greatest)) + 1 : bits(greatest)
  return Math.max(4, Math.ceil(needed / 4) * 4)
}

export function positionOf(column: OrderedColumn, {digits, scale}: Decimal): Position {
  const step = column.type === 'date' && column.counts === 'days' ? SECONDS_A_DAY : 1n
  const denominator = powerOfTen(scale) * step
  const zero = column.signed ? denominator << BigInt(column.width - 1) : 0n
  return {numerator: zero + digits * powerOfTen(column.scale), denominator}
}

/** The stored integer p of one of a column's own cells, unless the cell is missing. */
export function encodeCell(column: Column, missing: Missing, schemaKey: Uint8Array, cell: string): bigint | undefined {
  if (column.type === 'empty') return undefined
  if (column.type === 'text') return missing.has(cell.trim()) ? undefined : textCode(schemaKey, cell)
  const value = missing.read(column, cell)
  if (!value) return undefined
  const {numerator, denominator} = positionOf(column, value)
  return numerator / denominator
}
