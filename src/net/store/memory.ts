/** A store in this thread's memory. */
import {setImmediate as nextTurn} from 'node:timers/promises'
import {UnavailableError} from '../../base/errors.js'
import type {Store} from './store.js'

const SLICE_BYTES = 16 * 1024 * 1024

export class MemoryStore implements Store {
  readonly #blobs = new Map<string, Uint8Array>()

  async put(name: string, blob: Uint8Array): Promise<void> {
    this.#blobs.set(name, await copy(blob))
  }

  async get(name: string, maxBytes: number): Promise<Uint8Array | undefined> {
    const blob = this.#blobs.get(name)
    if (blob && blob.length > maxBytes) throw new UnavailableError('The store holds a blob that is too long.', 'broker')
    return blob && (await copy(blob))
  }

  delete(name: string): Promise<void> {
    this.#blobs.delete(name)
    return Promise.resolve()
  }

  list(prefix: string): Promise<string[]> {
    return Promise.resolve([...this.#blobs.keys()].filter(name => name.startsWith(prefix)))
  }
}

async function copy(blob: Uint8Array): Promise<Uint8Array> {
  const twin = new Uint8Array(blob.length)
  for (let at = 0; at < blob.length; at += SLICE_BYTES) {
    if (at > 0) await nextTurn()
    twin.set(blob.subarray(at, at + SLICE_BYTES), at)
  }
  return twin
}
