/** Turns a table into the integers that the engines encrypt, and the schema that tells clients what they mean. */

import {InputError} from '../base/errors.js'
import type {EncodedColumn, EncodedTable} from './encoded.js'
import {encodeCell} from './values/fixed-point.js'
import {encodeRows} from './row.js'
import type {Column, Schema} from './schema.js'
import {cellsOf, type Table} from './table.js'
import {powerOfTen} from './values/decimal.js'
import {ShortNumber} from './values/short-number.js'
import {comparedAs} from './values/text.js'
import {quote} from '../base/text/wording.js'

export function schemaOf({names, columns, missing}: Table): Schema {
  const keep = missing.kept.length > 0 && {keep: [...missing.kept]}
  return {version: 3, names, columns, missing: [...missing.markers], ...keep}
}

export function encodeTable(table: Table, schemaKey: Uint8Array): {schema: Schema; encoded: EncodedTable} {
  const {columns, rows} = table
  return {
    schema: schemaOf(table),
    encoded: {rows, ...encodeRows(table), columns: columns.map(column => encodeColumn(table, column, schemaKey))},
  }
}

function encodeColumn(table: Table, column: Column, schemaKey: Uint8Array): EncodedColumn {
  const plain = (cell: string) => encodeCell(column, table.missing, schemaKey, cell)
  const encode = column.type === 'text' ? withoutCollisions(column, table, plain) : plain
  const words = Math.ceil(column.width / 32)
  const values = new Uint32Array(table.rows * words)
  const present = new Uint8Array(table.rows)
  const encodeShort = shortEncoder(table, column)
  cellsOf(table, column).forEach((cell, row) => {
    const short = encodeShort?.(cell)
    if (short !== undefined) {
      present[row] = 1
      values[row * words] = short % 2 ** 32
      if (words > 1) values[row * words + 1] = short / 2 ** 32
      return
    }
    let value = encode(cell)
    if (value === undefined) return
    present[row] = 1
    for (let at = row * words; value > 0n; value >>= 32n) values[at++] = Number(BigInt.asUintN(32, value))
  })
  return {width: column.width, values, present}
}

/** What `encodeCell` gives for bare digits, in a column so narrow that floats hold its integers exactly. */
function shortEncoder({missing}: Table, column: Column): ((cell: string) => number | undefined) | undefined {
  if (column.type !== 'number' || column.mantissa || column.width > 52 || column.scale > 15) return undefined
  const short = ShortNumber.readerFor(column, missing)
  const zero = column.signed ? 2 ** (column.width - 1) : 0
  const powers = Array.from({length: column.scale + 1}, (_, own) => Number(powerOfTen(column.scale - own)))
  return short && (cell => (short.read(cell) ? zero + short.digits * powers[short.scale]! : undefined))
}

type Encoder = (cell: string) => bigint | undefined

/** Codes each distinct text once, and makes sure that no two share a code. */
function withoutCollisions(column: Column & {type: 'text'}, {missing}: Table, encode: Encoder): Encoder {
  const codes = new Map<string, bigint>()
  const taken = new Set<bigint>()
  return cell => {
    if (missing.has(cell.trim())) return undefined
    const text = comparedAs(column, cell)
    const known = codes.get(text)
    if (known !== undefined) return known
    const code = encode(cell)!
    if (taken.has(code)) {
      throw new InputError(
        `By a rare chance, two texts in column ${quote(column.name)} have the same code. Try again, which draws a new key.`,
      )
    }
    taken.add(code)
    codes.set(text, code)
    return code
  }
}
