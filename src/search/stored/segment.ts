/**
 * The stored form of a table: named streams, each under AES-CTR with a key of its own.
 * C1 holds the ciphertext and C2 can make the keystream, and those two are XOR shares of the table.
 */
import {bitsFrom, bytesOf} from '../../mpc/circuits/bits.js'
import {Records, toPlanes, widthFor} from '../../mpc/circuits/records.js'
import {xorKeystream} from '../../mpc/crypto/aes.js'
import {BLOCK} from '../../mpc/crypto/kernels.js'
import type {PrivateKey} from '../../mpc/crypto/paillier/private-key.js'
import type {PublicKey} from '../../mpc/crypto/paillier/public-key.js'
import type {PaillierThreads} from '../../mpc/crypto/paillier/threads.js'
import {randomBytes, randomPermutation} from '../../mpc/crypto/random.js'
import type {EncodedColumn, EncodedTable} from '../../table/encoded.js'
import {indexesFor, indexesOf, type IndexKind} from '../engines/shares/column-index.js'
import type {EngineName} from '../query/choices.js'
import {columnsOf, ROW_NUMBER_BYTES, type Part, type Plan} from '../query/plan.js'
import {ROW_TAG_BYTES, type RowTagger} from './row-tags.js'
import {SEED_BYTES, streamKey} from './seed.js'
import {EncryptedRows, isWide} from './wide-rows.js'

/** A stream as the owner holds it until it is stored. */
export type OutgoingStream = Uint8Array | EncryptedRows

/** A stream of rows that is no longer than this is made whole, once. */
const WHOLE_BYTES = 2 ** 24

export interface Segment {
  readonly layout: Part
  readonly seed: Uint8Array
  readonly streams: ReadonlyMap<string, OutgoingStream>
}

/** What an engine has C1 store of each cell, beside the bit planes that every engine has. It may be nothing. */
export interface CellFormat {
  bytes(key: PublicKey): number
  encrypt(values: bigint[], key: PrivateKey, threads: PaillierThreads): Promise<Uint8Array>
}

export const STREAMS = {
  /** Each row's number or label, its text and its tag. */
  rows: 'rows',
  /** One vector: the rows that exist. */
  live: 'live',
  /** A vector of the cells that are present, then the planes of the values. */
  bits: (column: number) => `column-${column}-bits`,
  /** The cells in the engine's `CellFormat`, if it has one. This stream alone is not under AES, and C2 has no share. */
  cells: (column: number) => `column-${column}-cells`,
  index: (column: number, kind: IndexKind) => `column-${column}-${kind}`,
  /** The MAC of each row's key, where the key's column is omitted. Only the owner reads it. */
  keyMacs: 'key-tags',
  viewRows: (view: string) => `view-${view}-rows`,
  viewLive: (view: string) => `view-${view}-live`,
}

/** The streams that hold a layout's part of the table. */
export function streamNames({view}: Part) {
  const stored = (column: number) => view?.columns[column] ?? column
  return {
    rows: view?.rows ?? STREAMS.rows,
    live: view?.live ?? STREAMS.live,
    bits: (column: number) => STREAMS.bits(stored(column)),
    cells: (column: number) => STREAMS.cells(stored(column)),
    index: (column: number, kind: IndexKind) => STREAMS.index(stored(column), kind),
  }
}

/** The streams that C1 must load for a query, as far as the table has them. */
export function streamsOf(plan: Plan): string[] {
  return plan.parts.flatMap(part => {
    const {rows, live, bits, cells, index} = streamNames(part)
    const indexes = indexesFor(plan).map(({column, kind}) => index(column, kind))
    return [rows, live, ...columnsOf(plan).map(bits), ...plan.targets.map(cells), ...indexes]
  })
}

type RowTexts = Pick<EncodedTable, 'text' | 'textOffsets'>

/** What goes with the texts in a stream of rows. */
interface RowForm {
  /** Or labels. Default: 1, 2, and so on. */
  readonly numbers?: Uint32Array | undefined
  readonly tagger?: RowTagger | undefined
  /** A byte for each row. One that is not within is stored as zeros, so that no fault of a server can release it. */
  readonly within?: Uint8Array | undefined
}

/** Encrypts streams of one segment. It takes rows in the owner's order, and writes them in the stored one. */
export class StreamEncryptor {
  readonly #seed: Uint8Array
  readonly #layout: Part
  readonly #order: Uint32Array

  /** @param order the row that goes to each stored position */
  constructor(seed: Uint8Array, layout: Part, order: Uint32Array) {
    this.#seed = seed
    this.#layout = layout
    this.#order = order
  }

  /** In place. A stream's key follows from its name, so no name may serve twice. */
  encrypt(name: string, plain: Uint8Array): Promise<Uint8Array> {
    return xorKeystream(this.#keyOf(name), plain)
  }

  /** If the stream is long and its rows are wide, it is never held whole. */
  async rows(name: string, texts: RowTexts, form: RowForm): Promise<OutgoingStream> {
    const [order, width] = [this.#order, (ROW_NUMBER_BYTES + textBytesOf(texts, form)) / 4]
    const plain = (first: number, end: number) => paddedRows(texts, width, order.subarray(first, end), form)
    if (!isWide(width) || 4 * width * order.length <= WHOLE_BYTES) return this.encrypt(name, plain(0, order.length))
    return new EncryptedRows(this.#keyOf(name), order.length, width, plain)
  }

  vector(name: string, bitOf: (row: number) => number): Promise<Uint8Array> {
    return this.encrypt(name, bytesOf(bitsFrom(this.#order.length, place => bitOf(this.#order[place]!))))
  }

  /** @param fields one of `bytes` bytes for each row, each character a byte */
  fields(name: string, fields: readonly string[], bytes: number): Promise<Uint8Array> {
    const plain = Buffer.alloc(this.#order.length * bytes)
    this.#order.forEach((row, place) => plain.write(fields[row]!, place * bytes, 'latin1'))
    return this.encrypt(name, plain)
  }

  #keyOf(name: string): Uint8Array {
    return streamKey(this.#seed, this.#layout, name)
  }
}

export interface SegmentOptions extends Omit<RowForm, 'within'> {
  readonly engine: EngineName
  readonly tableId: string
  /** These three are for an engine that stores a ciphertext of each cell. */
  readonly cells?: CellFormat | undefined
  readonly key?: PrivateKey | undefined
  readonly threads?: PaillierThreads | undefined
  /** Parts of a joint table have no common order, and so no use for indexes. */
  readonly isPart?: boolean | undefined
}

/** Shuffles the rows, so that a stored position says nothing of the file, and encrypts them. */
export async function encryptSegment(
  table: EncodedTable,
  {engine, tableId, cells, key, threads, isPart = false, ...form}: SegmentOptions,
): Promise<Segment & {readonly writer: StreamEncryptor}> {
  const layout: Part = {
    engine,
    tableId,
    segmentId: Buffer.from(randomBytes(16)).toString('hex'),
    rows: table.rows,
    widths: table.columns.map(column => column.width),
    textBytes: textBytesOf(table, form),
    indexed: engine === 'shares' && !isPart,
  }
  const order = randomPermutation(table.rows)
  const seed = randomBytes(SEED_BYTES)
  const writer = new StreamEncryptor(seed, layout, order)
  const streams = new Map<string, OutgoingStream>()
  const add = async (name: string, plain: Uint8Array) => streams.set(name, await writer.encrypt(name, plain))

  streams.set(STREAMS.rows, await writer.rows(STREAMS.rows, table, form))
  streams.set(STREAMS.live, await writer.vector(STREAMS.live, () => 1))
  for (const [position, column] of table.columns.entries()) {
    await add(STREAMS.bits(position), bitPlanes(column, order))
    for (const [kind, index] of layout.indexed ? await indexesOf(column, order) : []) {
      await add(STREAMS.index(position, kind), index)
    }
    if (!key || !cells?.bytes(key.publicKey)) continue
    const values = Array.from(order, row => valueOf(column, row))
    streams.set(STREAMS.cells(position), await cells.encrypt(values, key, threads!))
  }
  return {layout, seed, streams, writer}
}

/** The longest text, padded so that a row fills whole blocks, and then the tag. */
export function textBytesOf({textOffsets}: RowTexts, {tagger}: RowForm = {}): number {
  const longest = textOffsets.reduce((most, start, row) => Math.max(most, (textOffsets[row + 1] ?? start) - start), 0)
  return Math.ceil((ROW_NUMBER_BYTES + longest) / BLOCK) * BLOCK - ROW_NUMBER_BYTES + (tagger ? ROW_TAG_BYTES : 0)
}

function paddedRows({text, textOffsets}: RowTexts, width: number, rows: Uint32Array, form: RowForm): Uint8Array {
  const {numbers, tagger, within} = form
  const records = Records.blank(rows.length, width)
  const [{words}, bytes] = [records, bytesOf(records.words)]
  rows.forEach((row, place) => {
    words[place * width] = numbers?.[row] ?? row + 1
    bytes.set(text.subarray(textOffsets[row], textOffsets[row + 1]), 4 * place * width + ROW_NUMBER_BYTES)
  })
  tagger?.tag(records)
  if (within) rows.forEach((row, place) => within[row] === 1 || words.fill(0, place * width, (place + 1) * width))
  return bytes
}

function wordsOfValue({width, values}: EncodedColumn, row: number): Uint32Array {
  const words = Math.ceil(width / 32)
  return values.subarray(row * words, (row + 1) * words)
}

export function valueOf(column: EncodedColumn, row: number): bigint {
  return wordsOfValue(column, row).reduceRight((higher, word) => (higher << 32n) | BigInt(word), 0n)
}

function bitPlanes(column: EncodedColumn, order: Uint32Array): Uint8Array {
  const values = Records.blank(order.length, widthFor(column.width))
  order.forEach((row, place) => values.words.set(wordsOfValue(column, row), place * values.width))
  const present = bitsFrom(order.length, place => column.present[order[place]!]!)
  return Buffer.concat([present, ...toPlanes(values, column.width)].map(bytesOf))
}
