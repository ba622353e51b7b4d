/**
 * C1's tables: their streams in the store, and on its own disk each owner's catalogue, which says which are in force.
 * Streams are written first and count only once a catalogue names them, so a change is all or nothing.
 */
import {EventEmitter, once} from 'node:events'
import {InputError} from '../../base/errors.js'
import {failureEntry, type Log} from '../../base/log.js'
import {Mutex} from '../../base/mutex.js'
import type {Store} from '../../net/store/store.js'
import {fingerprintOf, type Card} from '../../trust/access/card.js'
import {admittedBy, catalogueShape, entryOf, isAuthentic, setIdOf} from '../../trust/access/catalogue.js'
import type {Catalogue, CatalogueEntry} from '../../trust/access/catalogue.js'
import {isFounder, ownerOf, type Admission} from '../../trust/access/deployment.js'
import type {Grant} from '../../trust/access/grant.js'
import {isOfOldFormat, type Manifest} from '../../trust/access/manifest.js'
import {isSeedKeyId} from '../../trust/access/seed-key.js'
import {storedOf, StreamStore, type Stored} from '../../trust/access/stream-store.js'
import {checkSuccessor, type OwnersCatalogue} from '../../trust/access/succession.js'
import type {Enrolment} from '../../trust/homes/enrolment.js'
import {destroyFormat1Keys, needsFormat1Keys} from '../../trust/homes/format-1-keys.js'
import {FILES, save} from '../../trust/homes/home.js'
import {fileOf, loadForAllOwners} from '../../trust/homes/owners-files.js'

const RETRY_MS = 30_000

export interface StoredPart extends OwnersCatalogue {
  readonly entry: CatalogueEntry
}

export interface PartHealth extends StoredPart {
  /** Whether the store lacks some of the table's own streams. */
  readonly isLost: boolean
  /** The grants of whose views it lacks some. */
  readonly lostViews: readonly Grant[]
  /** Whether the promise about a cheating server waits for a migration. */
  readonly isUncovered: boolean
}

export class TableStore {
  readonly #c1: Enrolment
  readonly #store: Store
  readonly #log: Log
  readonly #events = new EventEmitter().setMaxListeners(0)
  readonly #commits = new Mutex()
  /** These three are by the owner's identity key. */
  readonly #catalogues = new Map<string, OwnersCatalogue>()
  readonly #streams = new Map<string, StreamStore>()
  /** Set while a removal has failed. */
  readonly #retries = new Map<string, NodeJS.Timeout>()
  readonly #admissions = new Map<string, Admission>()
  #isClosed = false

  constructor(c1: Enrolment, store: Store, log: Log) {
    this.#c1 = c1
    this.#store = store
    this.#log = log
  }

  /** The founder's. */
  get catalogue(): Catalogue | undefined {
    return this.catalogueOf(this.#c1.deployment.owner.identityKey)
  }

  /** In the order of the owners' names. */
  get catalogues(): OwnersCatalogue[] {
    return [...this.#catalogues.values()].sort((a, b) => (a.owner.name < b.owner.name ? -1 : 1))
  }

  catalogueOf(ownerKey: string): Catalogue | undefined {
    return this.#catalogues.get(ownerKey)?.catalogue
  }

  /** One, unless the table is joint. */
  partsOf(table: string): StoredPart[] {
    return this.catalogues.flatMap(owned => {
      const entry = entryOf(owned.catalogue, table)
      return entry ? [{...owned, entry}] : []
    })
  }

  /** An owner that has a catalogue stays admitted, whatever the founder signs later. */
  admissionOf(ownerKey: string): Admission | undefined {
    return this.#admissions.get(ownerKey)
  }

  /** The card of the founder, or of an admitted owner. */
  cardOf(ownerKey: string): Card | undefined {
    const {owner} = this.#c1.deployment
    return ownerKey === owner.identityKey ? owner : this.admissionOf(ownerKey)?.owner
  }

  /** Of every admitted owner, and every client that has a grant. */
  cards(): Card[] {
    const clients = this.catalogues.flatMap(({catalogue}) => catalogue.grants.map(({client}) => client))
    return [...[...this.#admissions.values()].map(({owner}) => owner), ...clients]
  }

  async open(): Promise<void> {
    const {home, deployment} = this.#c1
    for (const catalogue of await loadForAllOwners(home, FILES.catalogue, catalogueShape)) {
      const file = fileOf(deployment, ownerOf(deployment, catalogue.list), FILES.catalogue)
      if (!isAuthentic(deployment, catalogue))
        throw new InputError(`${home.pathOf(file)} is not as the owner signed it.`)
      this.#take(catalogue)
    }
    await this.#endMigration()
  }

  close(): void {
    this.#isClosed = true
    for (const timer of this.#retries.values()) clearTimeout(timer)
  }

  /** Resolves once another catalogue is in force, or with false once the signal aborts. */
  changed(signal: AbortSignal): Promise<boolean> {
    return once(this.#events, 'change', {signal}).then(
      () => true,
      () => false,
    )
  }

  streamsOf(ownerKey: string): StreamStore {
    const prefix = isFounder(this.#c1.deployment, {identityKey: ownerKey}) ? 'table/' : `${fingerprintOf(ownerKey)}/`
    const streams = this.#streams.get(ownerKey) ?? new StreamStore(this.#c1.keyring, this.#store, prefix)
    this.#streams.set(ownerKey, streams)
    return streams
  }

  /** Keeps a version that is in force, with its views and its key, until the returned function is called. */
  hold(manifest: Manifest): () => void {
    const {identityKey} = ownerOf(this.#c1.deployment, manifest)
    const entry = this.catalogueOf(identityKey)!.tables.find(other => other.manifest.signature === manifest.signature)!
    return this.keep(identityKey, storedOf(entry))
  }

  /** Keeps streams from being removed, whether or not they are in force, until the returned function is called. */
  keep(ownerKey: string, stored: Stored): () => void {
    const {held} = this.streamsOf(ownerKey)
    held.add(stored)
    return () => {
      if (held.delete(stored)) for (const {id} of stored.sets) void this.#sweep(ownerKey, id)
    }
  }

  /** Those of the named streams that a held version has. */
  load(manifest: Manifest, names: readonly string[]): Promise<Map<string, Uint8Array>> {
    return this.streamsOf(ownerOf(this.#c1.deployment, manifest).identityKey).load(manifest, names)
  }

  /** The ids of that owner's sets of streams of which the store lacks a part. */
  async lost(ownerKey: string): Promise<string[]> {
    const lost = await this.streamsOf(ownerKey).lost(this.#inForce(ownerKey))
    // A change may have removed some meanwhile.
    return lost.filter(id => this.#inForce(ownerKey).some(({sets}) => sets.some(set => set.id === id)))
  }

  /** Of every part of every table. It asks the store. */
  async health(): Promise<PartHealth[]> {
    const ofOwners = this.catalogues.map(async ({owner, catalogue}) => {
      const lost = await this.lost(owner.identityKey)
      // A Paillier key that is still in force may have sealed an earlier seed of a table that has been migrated.
      const keepsOldKey = !(catalogue.list.keyIds?.every(isSeedKeyId) ?? false)
      return catalogue.tables.map(entry => {
        const {manifest} = entry
        const isGone = (viewId?: string) => lost.includes(setIdOf(manifest, viewId))
        const lostViews = catalogue.grants.filter(
          ({tableId, view}) => tableId === manifest.tableId && view && isGone(view.id),
        )
        const isUncovered = isOfOldFormat(manifest) || (keepsOldKey && manifest.tableVersion > 1)
        return {owner, catalogue, entry, isLost: isGone(), lostViews, isUncovered}
      })
    })
    return (await Promise.all(ofOwners)).flat()
  }

  /**
   * Resolves with whether the streams that went out of force have left the store.
   * @param onInForce called before the store is touched, so that the broker cannot delay it
   */
  async commit(owner: Card, next: Catalogue, onInForce: () => void): Promise<boolean> {
    const {home, deployment} = this.#c1
    await this.#commits.take(async () => {
      checkSuccessor(deployment, this.catalogues, owner.identityKey, next)
      await save(home, fileOf(deployment, owner, FILES.catalogue), next)
      this.#take(next)
    })
    onInForce()
    this.#events.emit('change')
    // Only now is the catalogue sure to be the newest. One that was restored from a back-up may not name every table.
    return this.#cleanUp(owner.identityKey)
  }

  /** Tries a failed removal again. Resolves with whether none is outstanding. */
  async retry(ownerKey: string): Promise<boolean> {
    return !this.#retries.has(ownerKey) || this.#cleanUp(ownerKey)
  }

  #take(catalogue: Catalogue): void {
    const {deployment} = this.#c1
    const {list} = catalogue
    const owner = ownerOf(deployment, list)
    this.#catalogues.set(owner.identityKey, {owner, catalogue})
    for (const admission of list.admission ? [list.admission] : admittedBy(deployment, list)) {
      this.#admissions.set(admission.owner.identityKey, admission)
    }
  }

  #inForce(ownerKey: string): Stored[] {
    return this.catalogueOf(ownerKey)?.tables.map(storedOf) ?? []
  }

  async #cleanUp(ownerKey: string): Promise<boolean> {
    clearTimeout(this.#retries.get(ownerKey))
    this.#retries.delete(ownerKey)
    const hasMigrated = !isFounder(this.#c1.deployment, {identityKey: ownerKey}) || (await this.#endMigration())
    return (await this.#sweep(ownerKey)) && hasMigrated
  }

  #endMigration(): Promise<boolean> {
    return this.#attempt(
      this.#c1.deployment.owner.identityKey,
      "format 1's keys stay in the home for now",
      async () => {
        if (!needsFormat1Keys(this.catalogue)) await destroyFormat1Keys(this.#c1.home)
      },
    )
  }

  #sweep(ownerKey: string, set?: string): Promise<boolean> {
    return this.#attempt(ownerKey, 'old streams stay in the store for now', () =>
      this.streamsOf(ownerKey).sweep(() => this.#inForce(ownerKey), set),
    )
  }

  async #attempt(ownerKey: string, failure: string, removal: () => Promise<void>): Promise<boolean> {
    try {
      await removal()
      return true
    } catch (error) {
      this.#log(failureEntry(failure, error))
      if (!this.#isClosed && !this.#retries.has(ownerKey)) {
        this.#retries.set(ownerKey, setTimeout(() => void this.#cleanUp(ownerKey), RETRY_MS).unref())
      }
      return false
    }
  }
}
