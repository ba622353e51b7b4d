/**
 * C1's tables: their streams in the store, and on its own disk the catalogue that says which are in force. Streams are
 * written first and count only once a catalogue names them, so an upload is all or nothing.
 */
import {isAuthentic, serialOf, type Catalogue} from '../../access/catalogue.js'
import {hashOfBytes} from '../../access/document.js'
import {inStoreOrder, type Manifest} from '../../access/manifest.js'
import {InputError, UnavailableError} from '../../errors.js'
import {sealedStore} from '../../store/sealed.js'
import type {Store} from '../../store/store.js'
import type {Wire} from '../../channel/wire.js'
import {loadCatalogue, type Enrolment} from '../enrolment.js'
import {FILES, save} from '../home.js'
import {failureEntry, type Log} from '../log.js'

const PREFIX = 'table/'

export class TableStore {
  readonly #c1: Enrolment
  readonly #store: Store
  readonly #log: Log
  /** The segments that queries are loading or an upload is writing, once for each. */
  readonly #held: string[] = []
  #catalogue: Catalogue | undefined

  constructor(c1: Enrolment, store: Store, log: Log) {
    this.#c1 = c1
    this.#store = sealedStore(store, c1.keyring.derive('store'))
    this.#log = log
  }

  get catalogue(): Catalogue | undefined {
    return this.#catalogue
  }

  async open(): Promise<void> {
    this.#catalogue = await loadCatalogue(this.#c1)
  }

  /** Keeps a version's streams, even if it is replaced or deleted, until the returned function is called. */
  hold({segments: [{id}]}: Manifest): () => void {
    let held = true
    this.#held.push(id)
    return () => {
      if (!held) return
      held = false
      this.#held.splice(this.#held.indexOf(id), 1)
      if (!this.#isNeeded(id)) void this.#sweep(`${PREFIX}${id}/`)
    }
  }

  /** The store is sealed by name, and a name holds the hash that was checked at upload, so nothing is hashed again. */
  async load({segments: [{id, streams}]}: Manifest, names: readonly string[]): Promise<Map<string, Uint8Array>> {
    const wanted = inStoreOrder(streams).filter(({name}) => names.includes(name))
    const loading = wanted.map(async ({name, bytes, hash}) => {
      const stream = await this.#store.get(nameOf(id, hash), bytes)
      if (stream) return [name, stream] as const
      throw new UnavailableError(
        "The broker's store lacks part of this table. The owner must upload it again.",
        'broker',
      )
    })
    return new Map(await Promise.all(loading))
  }

  async receive({segments: [{id, streams}]}: Manifest, wire: Wire): Promise<void> {
    for (const {bytes, hash} of inStoreOrder(streams)) {
      const stream = await wire.receive('stream', bytes)
      if (hashOfBytes(stream) !== hash)
        throw new InputError('An uploaded stream is not the one that its manifest names.')
      await this.#store.put(nameOf(id, hash), stream)
    }
  }

  /** @param onInForce called before the store is touched, so that the broker cannot delay it */
  async commit(next: Catalogue, onInForce: () => void): Promise<void> {
    if (!isAuthentic(this.#c1.deployment, next) || serialOf(next) <= serialOf(this.#catalogue)) {
      throw new InputError("That catalogue is not the owner's, or is no newer than the one that C1 holds.")
    }
    await save(this.#c1.home, FILES.catalogue, next)
    this.#catalogue = next
    onInForce()
    // Only now is the catalogue sure to be the newest. One that was restored from a back-up may not name every table.
    await this.#sweep(PREFIX)
  }

  #isNeeded(segment: string): boolean {
    const inForce = this.#catalogue?.tables.some(({manifest}) => manifest.segments[0].id === segment)
    return inForce === true || this.#held.includes(segment)
  }

  /** What is missed now goes with the next commit. */
  async #sweep(prefix: string): Promise<void> {
    try {
      for (const name of await this.#store.list(prefix)) {
        if (!this.#isNeeded(name.split('/')[1] ?? '')) await this.#store.delete(name)
      }
    } catch (error) {
      this.#log(failureEntry('old streams stay in the store for now', error))
    }
  }
}

const nameOf = (segment: string, hash: string) => `${PREFIX}${segment}/${hash}`
