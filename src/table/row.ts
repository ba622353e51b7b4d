/** A row as clients receive it: each cell in UTF-8, ended by a byte that UTF-8 never uses. Padding may follow. */

import {InputError} from '../base/errors.js'
import {option} from '../base/text/option-names.js'
import type {EncodedTable} from './encoded.js'
import {encodeCell} from './values/fixed-point.js'
import {LIMITS} from './limits.js'
import type {Schema} from './schema.js'
import type {Table} from './table.js'
import {MissingMarkers} from './values/notation.js'
import {count, quote} from '../base/text/wording.js'

const END_OF_CELL = 0xff

/** Below this, padding costs too little to mention. */
const NOTABLE_PADDING = 2 ** 25

/** Every row is padded to the longest, so one long cell can multiply the size of a table. */
export function paddingNotice({
  rows,
  names,
  cells,
  place,
}: Pick<Table, 'rows' | 'names' | 'cells' | 'place'>): string[] {
  const longest = {length: 0, row: 0, column: 0}
  let total = rows * cells.length
  cells.forEach((own, column) => {
    for (let row = 0; row < rows; row++) {
      const {length} = own[row]!
      total += length
      if (length > longest.length) Object.assign(longest, {length, row, column})
    }
  })
  const padded = rows * longest.length
  if (padded < NOTABLE_PADDING || padded < 8 * total) return []
  const name = names[longest.column]!
  return [
    `Column ${quote(name)} has a cell of ${count(longest.length, 'character')} on ${place(longest.row)}. Every row is padded ` +
      `to the longest, so the table takes ${Math.round(padded / 1e6)} MB or more. Shorten it, or pass ${option('omit', name)}.`,
  ]
}

export function encodeRows({rows, cells, place}: Table): Pick<EncodedTable, 'text' | 'textOffsets'> {
  const textOffsets = new Uint32Array(rows + 1)
  const longest = {row: 0, bytes: 0}
  for (let row = 0; row < rows; row++) {
    let bytes = cells.length
    for (const column of cells) bytes += byteLength(column[row]!)
    textOffsets[row + 1] = textOffsets[row]! + bytes
    if (bytes > longest.bytes) Object.assign(longest, {row, bytes})
  }
  if (longest.bytes > LIMITS.rowBytes || rows * longest.bytes > LIMITS.paddedBytes) {
    const excess =
      longest.bytes > LIMITS.rowBytes
        ? `The limit is ${count(LIMITS.rowBytes, 'byte')}`
        : `All ${count(rows, 'row')} are padded to that length, which reaches the limit of 1 GiB`
    throw new InputError(
      `The longest row, on ${place(longest.row)}, takes ${count(longest.bytes, 'byte')}. ${excess}. ` +
        `Shorten it, or leave a long column out with ${option('omit')}.`,
    )
  }

  const text = Buffer.alloc(textOffsets[rows]!)
  for (let row = 0, at = 0; row < rows; row++) {
    for (const column of cells) {
      at += write(text, column[row]!, at)
      text[at++] = END_OF_CELL
    }
  }
  return {text, textOffsets}
}

/** A call into Node costs more than a loop over a short cell of ASCII. */
const SHORT_CELL = 24

function byteLength(cell: string): number {
  if (cell.length > SHORT_CELL) return Buffer.byteLength(cell)
  for (let at = 0; at < cell.length; at++) if (cell.charCodeAt(at) > 0x7f) return Buffer.byteLength(cell)
  return cell.length
}

function write(text: Buffer, cell: string, start: number): number {
  if (cell.length > SHORT_CELL) return text.write(cell, start)
  for (let at = 0; at < cell.length; at++) {
    const code = cell.charCodeAt(at)
    if (code > 0x7f) return text.write(cell, start)
    text[start + at] = code
  }
  return cell.length
}

/** The cells of a returned row, in the order of `schema.names`. */
export function decodeRow(schema: Schema, text: Uint8Array): string[] {
  const bytes = Buffer.from(text.buffer, text.byteOffset, text.length)
  let start = 0
  return schema.names.map(() => {
    const end = bytes.indexOf(END_OF_CELL, start)
    if (end < 0) throw new Error('A returned row has fewer cells than the schema has columns')
    const cell = bytes.toString('utf8', start, end)
    start = end + 1
    return cell
  })
}

/** The integer p that a queryable column stores for this row, against which a returned attribute is checked. */
export function storedValue(
  schema: Schema,
  schemaKey: Uint8Array,
  column: number,
  cells: string[],
): bigint | undefined {
  const stored = schema.columns[column]!
  return encodeCell(stored, MissingMarkers.of(schema), schemaKey, cells[schema.names.indexOf(stored.name)]!)
}
