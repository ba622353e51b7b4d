/** One bit times one whole row, for a pair of transfers with pads as long as the row. */
import {release} from '../crypto/release.js'
import {bitAt, bytesOf, lanesFrom, wordsOf, xorTo, type Bits, type Shares} from './bits.js'
import type {Gates} from './gates.js'
import {Records} from './records.js'

/** Rows are multiplied in pieces of about this many words, so that memory stays bounded. */
const PIECE_WORDS = 1 << 17

/** Cuts `count` rows into pieces, each `[first, end]`. */
export function* piecesOf(count: number, width: number): Generator<[number, number]> {
  const step = Math.ceil(PIECE_WORDS / width)
  for (let first = 0; first < count; first += step) yield [first, Math.min(count, first + step)]
}

/**
 * Each server puts in a bit and a row for each lane, and gets shares of both cross terms: `chosen` of its own bit times
 * the peer's row, and `offered` of the peer's bit times its own row. They last only as long as `use` runs.
 */
export async function crossTerms(
  gates: Gates,
  bits: Bits | Shares,
  {count, width, words}: Records,
  use: (terms: {chosen: Records; offered: Records}) => void,
): Promise<void> {
  const pads = await gates.ots.long(count, 4 * width)
  const mask = wordsOf(pads.mask)
  const choices = lanesFrom(wordsOf(pads.choices) as Bits, 0, count)
  const message = new Int32Array(words.length + choices.length)
  xorTo(message, 0, words, mask)
  xorTo(message, words.length, choices, bits)
  const reply = wordsOf(await gates.peer.swap('rows', bytesOf(message)))

  const [chosen, offered] = [new Records(wordsOf(pads.chosen), width), new Records(wordsOf(pads.zero), width)]
  xorWhere(chosen, reply, bits)
  xorWhere(offered, mask, reply.subarray(words.length))
  use({chosen, offered})
  release(message)
  release(mask)
}

/** XORs the rows of `source` into those of `target`, where the row's bit is set. */
export function xorWhere({words, width, count}: Records, source: Int32Array, bits: Int32Array): void {
  for (let row = 0, at = 0; row < count; row++) {
    const chosen = -bitAt(bits, row)
    for (const end = at + width; at < end; at++) words[at]! ^= source[at]! & chosen
  }
}
