/** A table as the owner gets it back: C1 has the ciphertext, and the owner's note the seed. */
import {createHash} from 'node:crypto'
import type {Catalogue, CatalogueEntry} from '../../../trust/access/catalogue.js'
import {hashOf, toBytes} from '../../../base/document.js'
import {inStoreOrder, layoutOf} from '../../../trust/access/manifest.js'
import {partsOf, StorageKey, type Commitment} from '../../../trust/access/storage-key.js'
import type {Wire} from '../../../net/channel/wire.js'
import {wordsOf} from '../../../mpc/circuits/bits.js'
import {UnavailableError} from '../../../base/errors.js'
import {ROW_NUMBER_BYTES, rowWords} from '../../../search/query/plan.js'
import {STREAMS, StreamEncryptor} from '../../../search/stored/segment.js'
import {decodeRow} from '../../../table/row.js'
import type {Schema} from '../../../table/schema.js'
import type {Endpoint} from '../../endpoint.js'
import {oldSeedOf} from '../keys.js'
import {OWNER_TO_C1, type FetchPurpose} from '../messages.js'
import {numbersOf} from './labels.js'
import {openNote, schemaIn, type OwnersNote} from './note.js'
import {KEY_MAC_BYTES} from './row-keys.js'

/** Rows in any order, column by column. */
export interface Rows {
  readonly numbers: Uint32Array
  /** For each of the schema's names. */
  readonly cells: readonly (readonly string[])[]
  /** The MAC of each row's key, unless the key is among the cells. */
  readonly keyMacs: readonly string[] | undefined
}

/** Its rows are in the stored order. */
export interface StoredTable extends Rows {
  readonly entry: CatalogueEntry
  readonly note: OwnersNote
  readonly schema: Schema
  /** For further streams of this same version. */
  readonly writer: StreamEncryptor
}

export async function fetchTable(
  owner: Endpoint,
  {catalogue, entry, purpose}: {catalogue: Catalogue; entry: CatalogueEntry; purpose: FetchPurpose},
  signal: AbortSignal,
): Promise<StoredTable> {
  const note = openNote(owner.keyring, entry)
  const schema = schemaIn(entry, note)
  const seed = note.seed ? toBytes(note.seed) : await oldSeedOf(owner, catalogue, entry)
  const streams = await owner.call('c1', signal, c1 => receiveStreams(c1, entry, note, purpose))

  const layout = layoutOf(entry.manifest)
  const asStored = new Uint32Array(layout.rows).map((_, place) => place)
  const writer = new StreamEncryptor(seed, layout, asStored)
  // A keystream is its own inverse.
  for (const [name, stream] of streams) await writer.encrypt(name, stream)

  const [records, macs] = [streams.get(STREAMS.rows)!, streams.get(STREAMS.keyMacs)]
  const [words, width] = [wordsOf(records), rowWords(layout)]
  const cells = schema.names.map(() => new Array<string>(layout.rows))
  for (let row = 0; row < layout.rows; row++) {
    const text = records.subarray(4 * row * width + ROW_NUMBER_BYTES, 4 * (row + 1) * width)
    decodeRow(schema, text).forEach((cell, column) => (cells[column]![row] = cell))
  }
  const macOf = (row: number) => macs!.toString('latin1', row * KEY_MAC_BYTES, (row + 1) * KEY_MAC_BYTES)
  const shown = asStored.map(row => words[row * width]!)
  const numbers = note.omits && note.labelKey ? numbersOf(note.labelKey, shown) : shown
  return {entry, note, schema, writer, numbers, cells, keyMacs: macs && Array.from(asStored, macOf)}
}

/** Whoever holds a ciphertext can flip its bits, so the owner checks each stream against the manifest that it signed. */
async function receiveStreams(c1: Wire, {manifest}: CatalogueEntry, {storageKey}: OwnersNote, purpose: FetchPurpose) {
  const names = [STREAMS.rows, STREAMS.keyMacs]
  await OWNER_TO_C1.send(c1, {type: 'fetch', manifest: hashOf(manifest), streams: names, purpose})
  const streams = new Map<string, Buffer>()
  for (const {name, bytes, hash} of inStoreOrder(manifest.segments[0].streams)) {
    if (!names.includes(name)) continue
    const stream = Buffer.alloc(bytes)
    const commitment: Commitment = storageKey ? new StorageKey(toBytes(storageKey)).commitment() : createHash('sha256')
    for (const [start, end] of partsOf(bytes)) {
      const part = await c1.receive('stream', end - start)
      commitment.update(part)
      stream.set(part, start)
    }
    if (commitment.digest('base64url') !== hash) {
      throw new UnavailableError(`C1's copy of table "${manifest.table}" is not as the owner stored it.`, 'c1')
    }
    streams.set(name, stream)
  }
  return streams
}
