/// <reference lib="es2024.arraybuffer" />
/** A store in memory for a C1 that lives for one query. Reading a blob removes it, so the table is never held twice. */
import {UnavailableError} from '../../base/errors.js'
import type {Store} from './store.js'

export class SingleReadStore implements Store {
  /** A resizable buffer returns its pages to the system as it shrinks. The allocator would keep those of a plain one. */
  readonly #blobs = new Map<string, ArrayBuffer>()

  put(name: string, blob: Uint8Array): Promise<void> {
    const kept = new ArrayBuffer(blob.length, {maxByteLength: blob.length})
    new Uint8Array(kept).set(blob)
    this.#blobs.set(name, kept)
    return Promise.resolve()
  }

  async get(name: string, maxBytes: number): Promise<Uint8Array | undefined> {
    const kept = this.#blobs.get(name)
    if (!kept) return undefined
    if (kept.byteLength > maxBytes) throw new UnavailableError('The store holds a blob that is too long.', 'broker')
    const blob = new Uint8Array(kept.byteLength)
    blob.set(new Uint8Array(kept))
    await this.delete(name)
    return blob
  }

  delete(name: string): Promise<void> {
    this.#blobs.get(name)?.resize(0)
    this.#blobs.delete(name)
    return Promise.resolve()
  }

  list(prefix: string): Promise<string[]> {
    return Promise.resolve([...this.#blobs.keys()].filter(name => name.startsWith(prefix)))
  }
}
