/**
 * The stored form of a table: named streams, each under AES-CTR with a key of its own.
 * C1 holds the ciphertext and C2 can make the keystream, and those two are XOR shares of the table.
 */
import {bitsFrom, bytesOf} from '../circuits/bits.js'
import {Records, toPlanes, widthFor} from '../circuits/records.js'
import {xorKeystream} from '../crypto/aes.js'
import {BLOCK} from '../crypto/kernels.js'
import type {PrivateKey} from '../crypto/paillier/private-key.js'
import type {PublicKey} from '../crypto/paillier/public-key.js'
import type {PaillierThreads} from '../crypto/paillier/threads.js'
import {randomBytes, randomPermutation} from '../crypto/random.js'
import type {EncodedColumn, EncodedTable} from '../table/encoded.js'
import type {EngineName} from '../query/choices.js'
import {columnsOf, ROW_NUMBER_BYTES, rowWords, type Layout, type Plan} from '../query/plan.js'
import {sealSeed, SEED_BYTES, streamKey} from './seed.js'

export interface Segment {
  readonly layout: Layout
  readonly sealedSeed: Uint8Array
  readonly streams: ReadonlyMap<string, Uint8Array>
}

/** What an engine has C1 store of each cell, beside the bit planes that every engine has. It may be nothing. */
export interface CellFormat {
  bytes(key: PublicKey): number
  encrypt(values: bigint[], key: PrivateKey, threads: PaillierThreads): Promise<Uint8Array>
}

export const STREAMS = {
  /** Each row's number and text. */
  rows: 'rows',
  /** One vector: the rows that exist. */
  live: 'live',
  /** A vector of the cells that are present, then the planes of the values. */
  bits: (column: number) => `column-${column}-bits`,
  /** The cells in the engine's `CellFormat`, if it has one. This stream alone is not under AES, and C2 has no share. */
  cells: (column: number) => `column-${column}-cells`,
}

/** The streams that C1 must load for a query, as far as the table has them. */
export function streamsOf(plan: Plan): string[] {
  return [STREAMS.rows, STREAMS.live, ...columnsOf(plan).map(STREAMS.bits), ...plan.targets.map(STREAMS.cells)]
}

/** Shuffles the rows, so that a stored position says nothing of the file, and encrypts them. */
export async function encryptSegment(
  table: EncodedTable,
  {
    engine,
    cells,
    tableId,
    key,
    threads,
  }: {engine: EngineName; cells: CellFormat; tableId: string; key: PrivateKey; threads: PaillierThreads},
): Promise<Segment> {
  const layout: Layout = {
    engine,
    tableId,
    segmentId: Buffer.from(randomBytes(16)).toString('hex'),
    rows: table.rows,
    widths: table.columns.map(column => column.width),
    textBytes: Math.ceil((ROW_NUMBER_BYTES + longestText(table)) / BLOCK) * BLOCK - ROW_NUMBER_BYTES,
  }
  const order = randomPermutation(table.rows)
  const seed = randomBytes(SEED_BYTES)
  const streams = new Map<string, Uint8Array>()
  const store = async (name: string, plain: Uint8Array) =>
    streams.set(name, await xorKeystream(streamKey(seed, layout, name), plain))

  await store(STREAMS.rows, numberedRows(table, order, rowWords(layout)))
  await store(STREAMS.live, bytesOf(bitsFrom(table.rows, () => 1)))
  for (const [position, column] of table.columns.entries()) {
    await store(STREAMS.bits(position), bitPlanes(column, order))
    if (cells.bytes(key.publicKey) === 0) continue
    const values = Array.from(order, row => valueOf(column, row))
    streams.set(STREAMS.cells(position), await cells.encrypt(values, key, threads))
  }
  return {layout, sealedSeed: sealSeed(seed, key.publicKey), streams}
}

function longestText({textOffsets}: EncodedTable): number {
  return textOffsets.reduce((longest, start, row) => Math.max(longest, (textOffsets[row + 1] ?? start) - start), 0)
}

function numberedRows({text, textOffsets}: EncodedTable, order: Uint32Array, width: number): Uint8Array {
  const {words} = Records.blank(order.length, width)
  const bytes = bytesOf(words)
  order.forEach((row, place) => {
    words[place * width] = row + 1
    bytes.set(text.subarray(textOffsets[row], textOffsets[row + 1]), 4 * place * width + ROW_NUMBER_BYTES)
  })
  return bytes
}

function wordsOfValue({width, values}: EncodedColumn, row: number): Uint32Array {
  const words = Math.ceil(width / 32)
  return values.subarray(row * words, (row + 1) * words)
}

function valueOf(column: EncodedColumn, row: number): bigint {
  return wordsOfValue(column, row).reduceRight((higher, word) => (higher << 32n) | BigInt(word), 0n)
}

function bitPlanes(column: EncodedColumn, order: Uint32Array): Uint8Array {
  const values = Records.blank(order.length, widthFor(column.width))
  order.forEach((row, place) => values.words.set(wordsOfValue(column, row), place * values.width))
  const present = bitsFrom(order.length, place => column.present[order[place]!]!)
  return Buffer.concat([present, ...toPlanes(values, column.width)].map(bytesOf))
}
