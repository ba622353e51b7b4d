/**
 * The servers' part in returning a result to the client (the end of Algorithm 4). C1 masks, and C2 gets only the masked
 * values. Each has a half for the client, and either half alone is noise.
 */
import {bytesOf, joined, wordsOf, xor, type Shares} from '../../../mpc/circuits/bits.js'
import type {Gates} from '../../../mpc/circuits/gates.js'
import type {RowSource} from '../../../mpc/circuits/records.js'
import {randomBytes} from '../../../mpc/crypto/random.js'
import type {Found, PickedCells} from '../engine.js'
import {selectedRows} from '../selected-rows.js'
import {exportKept, isSketched} from './sketch.js'

/** What a search found, and the table in which it did. */
export interface FoundIn {
  readonly gates: Gates
  readonly found: Found
  readonly text: RowSource
  /** Whether the rows are the results of earlier tasks. */
  readonly isMerge: boolean
}

/** This server's share of all that the client is to get. */
export interface SharedAnswer {
  readonly gates: Gates
  readonly share: Shares
  /** The cells of each round's row, and the order in which the rounds leave. */
  readonly cells?: {readonly picked: PickedCells; readonly order: Uint32Array} | undefined
}

/**
 * Both: shares of the selected rows' numbers and text. A merge uses no sketch: with one server's help, a client could
 * tell a row's place, and there a place is the row's rank in an earlier result.
 */
export async function exportRows({gates, found, text, isMerge}: FoundIn): Promise<SharedAnswer> {
  if ('values' in found) return {gates, share: found.values}
  const withHead = (words: Int32Array, isSketch: boolean) =>
    joined([Int32Array.of(found.more, isSketch ? gates.one : 0) as Shares, words as Shares])
  if ('keep' in found && !isMerge) {
    const words = await exportKept(gates, found.keep, found.size, text)
    return {gates, share: withHead(words, isSketched(text.count, found.size))}
  }
  // Rounds pick rows of equal sums in their stored order, so a coin that the client lacks gives them another.
  const rows = await selectedRows(gates, found, text)
  const order = (await gates.coin()).permutation(rows.count)
  return {gates, share: withHead(rows.gather(order).words, false), cells: found.picked && {picked: found.picked, order}}
}

/** C1: draws fresh masks, which are its half, and sends C2 its share and the attributes under them. */
export async function maskAnswer({gates, share, cells}: SharedAnswer): Promise<Uint8Array> {
  const masks = randomBytes(share.byteLength)
  await gates.sendMasked('masked-rows', added(share, masks))
  return Buffer.concat([masks, ...(await attributesOf(cells))])
}

/** C2: takes off its share and the encryption, which leaves C1's masks. */
export async function decryptAnswer({gates, share, cells}: SharedAnswer): Promise<Uint8Array> {
  const masked = await gates.receiveMasked('masked-rows', share.byteLength)
  return Buffer.concat([added(share, masked), ...(await attributesOf(cells))])
}

const added = (share: Shares, bytes: Uint8Array) => bytesOf(xor(share, wordsOf(bytes) as Shares))

/** This server's half of them, in the order of the rows. */
async function attributesOf(cells: SharedAnswer['cells']): Promise<Uint8Array[]> {
  if (!cells) return []
  const half = await cells.picked.mask()
  const bytes = half.length / cells.order.length
  return Array.from(cells.order, round => half.subarray(round * bytes, (round + 1) * bytes))
}
