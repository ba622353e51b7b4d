/** One secret bit times one whole row, for a pair of transfers with pads as long as the row. */
import {bitAt, type Shares} from './bits.js'
import {EachRow} from './factors.js'
import type {Gates} from './gates.js'
import {Records} from './records.js'

/** Rows are multiplied in pieces of about this many words, so that memory stays bounded. */
export const PIECE_WORDS = 1 << 21

/** Cuts `count` rows into pieces, each `[first, end]`. */
export function* piecesOf(count: number, width: number): Generator<[number, number]> {
  const step = Math.ceil(PIECE_WORDS / width)
  for (let first = 0; first < count; first += step) yield [first, Math.min(count, first + step)]
}

/** The rows whose bit is set, and zeros in place of the others. */
export async function keptRows(gates: Gates, keep: Shares, {words, width, count}: Records): Promise<Records> {
  return new Records(await gates.and(new EachRow(keep, count), words as Shares), width)
}

/** XORs the rows of `source` into those of `target`, where the row's bit, counted from `first`, is set. */
export function xorWhere({words, width, count}: Records, source: Int32Array, bits: Int32Array, first = 0): void {
  for (let row = 0, at = 0; row < count; row++) {
    const chosen = -bitAt(bits, first + row)
    for (const end = at + width; at < end; at++) words[at]! ^= source[at]! & chosen
  }
}
