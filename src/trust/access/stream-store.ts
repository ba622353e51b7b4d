/** One owner's streams in the broker's store, each under its version's storage key. No other owner's request reaches them. */
import {toBytes} from '../../base/document.js'
import {InputError, UnavailableError} from '../../base/errors.js'
import {release} from '../../base/release.js'
import type {Wire} from '../../net/channel/wire.js'
import type {Store} from '../../net/store/store.js'
import {streamSetsOf, type CatalogueEntry} from './catalogue.js'
import type {Keyring} from './keyring.js'
import {inStoreOrder, type Manifest, type StoredStream, type StoredStreamSet} from './manifest.js'
import {sealedStore} from './sealed-store.js'
import {partsOf, StorageKey} from './storage-key.js'

/** Sets of streams, and the sealed key that they are under. Those of format 1 are under C1's permanent key. */
export interface Stored {
  readonly storageKey: string | undefined
  readonly sets: readonly StoredStreamSet[]
}

export const storedOf = (entry: CatalogueEntry): Stored => ({storageKey: entry.storageKey, sets: streamSetsOf(entry)})

export class StreamStore {
  /** What queries are loading, or the owner is reading or writing. */
  readonly held = new Set<Stored>()
  readonly #c1: Keyring
  readonly #store: Store
  readonly #prefix: string

  /** @param prefix of the names of this owner's blobs */
  constructor(c1: Keyring, store: Store, prefix: string) {
    this.#c1 = c1
    this.#store = store
    this.#prefix = prefix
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

  async receive({storageKey, sets}: Stored & {storageKey: string}, wire: Wire): Promise<void> {
    const key = this.#open(storageKey)
    const store = sealedStore(this.#store, key.wrapping)
    for (const {id, streams} of sets) {
      for (const stream of inStoreOrder(streams)) {
        const commitment = key.commitment()
        for (const {blob, length} of this.#blobsOf(key, id, stream)) {
          const part = await wire.receive('stream', length)
          commitment.update(part)
          await store.put(blob, part)
        }
        if (commitment.digest('base64url') !== stream.hash) {
          throw new InputError('An uploaded stream is not the one that its manifest names.')
        }
      }
    }
  }

  /** The ids of the sets of which the store lacks a blob. */
  async lost(all: readonly Stored[]): Promise<string[]> {
    const there = new Set(await this.#store.list(this.#prefix))
    return all.flatMap(({storageKey, sets}) => {
      const secret = storageKey === undefined ? undefined : this.#c1.open(toBytes(storageKey))
      if (storageKey !== undefined && !secret) return sets.map(({id}) => id)
      const key = secret && new StorageKey(secret)
      // It stops at the first that is missing, so the work follows what is stored, and not what is claimed.
      const isWhole = ({id, streams}: StoredStreamSet) =>
        streams.every(stream => {
          for (const {blob} of this.#blobsOf(key, id, stream)) if (!there.has(blob)) return false
          return true
        })
      return sets.filter(set => !isWhole(set)).map(({id}) => id)
    })
  }

  /** Removes every set, or just the named one, unless it is held or in force. */
  async sweep(inForce: () => readonly Stored[], set?: string): Promise<void> {
    const isNeeded = (id = '') => [...this.held, ...inForce()].some(({sets}) => sets.some(other => other.id === id))
    if (set !== undefined && isNeeded(set)) return
    const names = await this.#store.list(set === undefined ? this.#prefix : `${this.#prefix}${set}/`)
    const setOf = (name: string) => name.slice(this.#prefix.length).split('/')[0]
    for (const id of new Set(names.map(setOf))) {
      if (isNeeded(id)) continue
      for (const name of names.filter(name => setOf(name) === id)) await this.#store.delete(name)
    }
  }

  #find({segments: [segment]}: Manifest, names: readonly string[]) {
    const found = new Map<string, StoredStream & {parts: AsyncIterable<Uint8Array>}>()
    for (const {storageKey, sets} of this.held) {
      if (sets[0]?.id !== segment.id) continue
      for (const {id, streams} of sets) {
        for (const stream of streams.filter(({name}) => names.includes(name))) {
          found.set(stream.name, {...stream, parts: this.#read(storageKey, id, stream, id !== segment.id)})
        }
      }
    }
    return inStoreOrder([...found.values()])
  }

  async *#read(storageKey: string | undefined, set: string, stream: StoredStream, isView: boolean) {
    const key = storageKey === undefined ? undefined : this.#open(storageKey)
    const store = sealedStore(this.#store, key?.wrapping ?? this.#c1.derive('store'))
    for (const {blob, length} of this.#blobsOf(key, set, stream)) {
      const part = await store.get(blob, length)
      if (!part) {
        const why = isView
          ? "this grant's view of the table. The owner must grant it again"
          : 'this table. The owner must upload it again'
        throw new UnavailableError(`The broker's store lacks part of ${why}.`, 'broker')
      }
      yield part
    }
  }

  *#blobsOf(key: StorageKey | undefined, set: string, {name, bytes, hash}: StoredStream) {
    const folder = `${this.#prefix}${set}/`
    if (!key) yield {blob: folder + hash, length: bytes}
    else
      for (const [start, end] of partsOf(bytes)) yield {blob: folder + key.blobName(name, start), length: end - start}
  }

  #open(storageKey: string): StorageKey {
    const secret = this.#c1.open(toBytes(storageKey))
    if (!secret) throw new UnavailableError("A table's storage key is not sealed to this C1.", 'c1')
    return new StorageKey(secret)
  }
}
