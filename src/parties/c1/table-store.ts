/**
 * C1's tables: their streams in the store, and on its own disk the catalogue that says which are in force. Streams are
 * written first and count only once a catalogue names them, so a change is all or nothing.
 */
import {EventEmitter, once} from 'node:events'
import {isAuthentic, serialOf, streamSetsOf, type Catalogue, type CatalogueEntry} from '../../trust/access/catalogue.js'
import {toBytes} from '../../base/document.js'
import {inStoreOrder, type Manifest, type StoredStream, type StoredStreamSet} from '../../trust/access/manifest.js'
import {partsOf, StorageKey} from '../../trust/access/storage-key.js'
import type {Wire} from '../../net/channel/wire.js'
import {release} from '../../base/release.js'
import {InputError, UnavailableError} from '../../base/errors.js'
import {sealedStore} from '../../trust/access/sealed-store.js'
import type {Store} from '../../net/store/store.js'
import {loadCatalogue, type Enrolment} from '../../trust/homes/enrolment.js'
import {FILES, save} from '../../trust/homes/home.js'
import {failureEntry, type Log} from '../../base/log.js'
import type {Delivery} from '../owner/messages.js'
import {destroyFormat1Keys, needsFormat1Keys} from '../../trust/homes/format-1-keys.js'

const PREFIX = 'table/'
const RETRY_MS = 30_000

/** Sets of streams, and the sealed key that they are under. Those of format 1 are under C1's permanent key. */
interface Stored {
  readonly storageKey: string | undefined
  readonly sets: readonly StoredStreamSet[]
}

const storedOf = (entry: CatalogueEntry): Stored => ({storageKey: entry.storageKey, sets: streamSetsOf(entry)})

export class TableStore {
  readonly #c1: Enrolment
  readonly #store: Store
  readonly #log: Log
  readonly #events = new EventEmitter().setMaxListeners(0)
  /** What queries are loading, or the owner is reading or writing. */
  readonly #held = new Set<Stored>()
  #catalogue: Catalogue | undefined
  /** Set while a removal has failed. */
  #retry: NodeJS.Timeout | undefined
  #isClosed = false

  constructor(c1: Enrolment, store: Store, log: Log) {
    this.#c1 = c1
    this.#store = store
    this.#log = log
  }

  get catalogue(): Catalogue | undefined {
    return this.#catalogue
  }

  async open(): Promise<void> {
    this.#catalogue = await loadCatalogue(this.#c1)
    await this.#endMigration()
  }

  close(): void {
    this.#isClosed = true
    clearTimeout(this.#retry)
  }

  /** Resolves once another catalogue is in force, or with false once the signal aborts. */
  changed(signal: AbortSignal): Promise<boolean> {
    return once(this.#events, 'change', {signal}).then(
      () => true,
      () => false,
    )
  }

  /** Keeps a version that is in force, with its views and its key, until the returned function is called. */
  hold({signature}: Manifest): () => void {
    return this.keep(storedOf(this.#catalogue!.tables.find(({manifest}) => manifest.signature === signature)!))
  }

  /** Keeps streams from being removed, whether or not they are in force, until the returned function is called. */
  keep(stored: Stored): () => void {
    this.#held.add(stored)
    return () => {
      if (!this.#held.delete(stored)) return
      for (const {id} of stored.sets) if (!this.#needed().has(id)) void this.#sweep(`${PREFIX}${id}/`)
    }
  }

  /** Those of the named streams that a held version has. Blobs are sealed by name, so nothing is hashed again. */
  async load(manifest: Manifest, names: readonly string[]): Promise<Map<string, Uint8Array>> {
    const loading = this.#find(manifest, names).map(async ({name, bytes, parts}) => {
      let stream: Uint8Array | undefined
      let at = 0
      for await (const part of parts) {
        if (part.length === bytes) return [name, part] as const
        stream ??= new Uint8Array(bytes)
        stream.set(part, at)
        at += part.length
        release(part)
      }
      return [name, stream ?? new Uint8Array()] as const
    })
    return new Map(await Promise.all(loading))
  }

  /** Sends the owner the named streams of a held version. */
  async send(manifest: Manifest, names: readonly string[], wire: Wire): Promise<void> {
    for (const {parts} of this.#find(manifest, names)) {
      for await (const part of parts) {
        for (const [start, end] of partsOf(part.length)) await wire.send('stream', part.subarray(start, end))
      }
    }
  }

  async receive({storageKey, sets}: Delivery, wire: Wire): Promise<void> {
    const key = this.#open(storageKey)
    const store = sealedStore(this.#store, key.wrapping)
    for (const {id, streams} of sets) {
      for (const {name, bytes, hash} of inStoreOrder(streams)) {
        const commitment = key.commitment()
        for (const [start, end] of partsOf(bytes)) {
          const part = await wire.receive('stream', end - start)
          commitment.update(part)
          await store.put(`${PREFIX}${id}/${key.blobName(name, start)}`, part)
        }
        if (commitment.digest('base64url') !== hash) {
          throw new InputError('An uploaded stream is not the one that its manifest names.')
        }
      }
    }
  }

  /**
   * Resolves with whether the streams that went out of force have left the store.
   * @param onInForce called before the store is touched, so that the broker cannot delay it
   */
  async commit(next: Catalogue, onInForce: () => void): Promise<boolean> {
    if (!isAuthentic(this.#c1.deployment, next) || serialOf(next) <= serialOf(this.#catalogue)) {
      throw new InputError("That catalogue is not the owner's, or is no newer than the one that C1 holds.")
    }
    await save(this.#c1.home, FILES.catalogue, next)
    this.#catalogue = next
    onInForce()
    this.#events.emit('change')
    // Only now is the catalogue sure to be the newest. One that was restored from a back-up may not name every table.
    return this.#cleanUp()
  }

  /** Tries a failed removal again. Resolves with whether none is outstanding. */
  async retry(): Promise<boolean> {
    return this.#retry === undefined || this.#cleanUp()
  }

  async #cleanUp(): Promise<boolean> {
    clearTimeout(this.#retry)
    this.#retry = undefined
    const outcomes = [await this.#endMigration(), await this.#sweep(PREFIX)]
    return outcomes.every(Boolean)
  }

  #endMigration(): Promise<boolean> {
    return this.#attempt("format 1's keys stay in the home for now", async () => {
      if (!needsFormat1Keys(this.#catalogue)) await destroyFormat1Keys(this.#c1.home)
    })
  }

  #sweep(prefix: string): Promise<boolean> {
    return this.#attempt('old streams stay in the store for now', async () => {
      for (const name of await this.#store.list(prefix)) {
        if (!this.#needed().has(name.split('/')[1] ?? '')) await this.#store.delete(name)
      }
    })
  }

  async #attempt(failure: string, removal: () => Promise<void>): Promise<boolean> {
    try {
      await removal()
      return true
    } catch (error) {
      this.#log(failureEntry(failure, error))
      if (!this.#isClosed) this.#retry ??= setTimeout(() => void this.#cleanUp(), RETRY_MS).unref()
      return false
    }
  }

  #needed(): Set<string> {
    const stored = [...this.#held, ...(this.#catalogue?.tables.map(storedOf) ?? [])]
    return new Set(stored.flatMap(({sets}) => sets.map(({id}) => id)))
  }

  #find({segments: [segment]}: Manifest, names: readonly string[]) {
    const found = new Map<string, StoredStream & {parts: AsyncIterable<Uint8Array>}>()
    for (const {storageKey, sets} of this.#held) {
      if (sets[0]?.id !== segment.id) continue
      for (const {id, streams} of sets) {
        for (const stream of streams.filter(({name}) => names.includes(name))) {
          found.set(stream.name, {...stream, parts: this.#read(storageKey, id, stream)})
        }
      }
    }
    return inStoreOrder([...found.values()])
  }

  async *#read(storageKey: string | undefined, set: string, {name, bytes, hash}: StoredStream) {
    const key = storageKey === undefined ? undefined : this.#open(storageKey)
    const store = sealedStore(this.#store, key?.wrapping ?? this.#c1.keyring.derive('store'))
    const blobs = key
      ? partsOf(bytes).map(([start, end]) => ({blob: key.blobName(name, start), length: end - start}))
      : [{blob: hash, length: bytes}]
    for (const {blob, length} of blobs) {
      const part = await store.get(`${PREFIX}${set}/${blob}`, length)
      if (!part) {
        const why = "The broker's store lacks part of this table. The owner must upload it again."
        throw new UnavailableError(why, 'broker')
      }
      yield part
    }
  }

  #open(storageKey: string): StorageKey {
    const secret = this.#c1.keyring.open(toBytes(storageKey))
    if (!secret) throw new UnavailableError("A table's storage key is not sealed to this C1.", 'c1')
    return new StorageKey(secret)
  }
}
