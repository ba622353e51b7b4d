/**
 * One version of a table on its way to C1's store. Whatever has changed, it gets a fresh seed, shuffle, schema key and
 * storage key, so the servers cannot tell which rows it shares with the last.
 */
import {randomBytes} from 'node:crypto'
import {sealTo} from '../../../trust/access/box.js'
import {fingerprintOf} from '../../../trust/access/card.js'
import {currentKeyId, entryOf, grantsFor, MAX_TABLES, streamSetsOf} from '../../../trust/access/catalogue.js'
import type {CatalogueContents, CatalogueEntry} from '../../../trust/access/catalogue.js'
import {hashOfBytes, toText} from '../../../base/document.js'
import {hasExpired, type Grant} from '../../../trust/access/grant.js'
import type {Manifest} from '../../../trust/access/manifest.js'
import {sealSchema} from '../../../trust/access/sealed-schema.js'
import {StorageKey} from '../../../trust/access/storage-key.js'
import type {PrivateKey} from '../../../mpc/crypto/paillier/private-key.js'
import {PaillierThreads} from '../../../mpc/crypto/paillier/threads.js'
import {KEY_BYTES} from '../../../mpc/crypto/sealing-key.js'
import {engineOf} from '../../../search/engines/registry.js'
import {InputError} from '../../../base/errors.js'
import {encryptSegment, STREAMS} from '../../../search/stored/segment.js'
import {encodeTable} from '../../../table/encode.js'
import type {Table} from '../../../table/table.js'
import {quote} from '../../../base/text/wording.js'
import type {Enrolment} from '../../../trust/homes/enrolment.js'
import {threadCount} from '../../../base/thread-count.js'
import {changedMeanwhile} from '../changes.js'
import {openNote, openViewNote, schemaIn, sealNote, type OwnersNote} from './note.js'
import {TAG_BYTES} from './row-keys.js'
import {grantSigner} from '../grants/sign-grant.js'
import type {StoredTable} from './stored-table.js'
import type {Encrypted, Needs, StreamChange} from './stream-change.js'
import {refuseIfMoveWidens} from './unnamed-columns.js'
import {encryptView, reviewFilters, select, type PlainVersion, type PlainView} from '../grants/views.js'

/** A version in the clear. */
export interface Draft {
  readonly terms: Pick<Manifest, 'table' | 'tableId' | 'engine' | 'modes' | 'minPartition'>
  readonly table: Table
  /** Default: 1, 2, and so on. */
  readonly numbers?: Uint32Array
  readonly tags: readonly string[] | undefined
  readonly note: Pick<OwnersNote, 'options' | 'key' | 'unnamed'> & {lastRow: number}
  /** Columns that may not be the ones that had those names in the last version. */
  readonly doubtful?: readonly string[]
  /** For each column that new rows give no name, the others whose cells it may hold. */
  readonly moves?: ReadonlyMap<string, readonly string[]> | undefined
  /** Whether every cell is one of the last version's. No grant can then stand in its way. */
  readonly hasOnlyStoredCells?: boolean
}

export interface VersionOptions {
  threads?: number | undefined
  onNotice?: ((notice: string) => void) | undefined
}

export abstract class TableVersionBuilder implements StreamChange {
  protected readonly owner: Enrolment
  /** There once `begin` has returned, if the table exists. */
  protected earlier: CatalogueEntry | undefined
  readonly #name: string
  readonly #threads: number
  readonly #onNotice: VersionOptions['onNotice']
  #grants: readonly Grant[] = []
  #draft: Draft | undefined
  #entry!: CatalogueEntry
  /** Views that only expired grants have, and that do not fit this version. */
  readonly #dropped = new Set<string>()

  protected constructor(owner: Enrolment, name: string, {threads, onNotice}: VersionOptions) {
    this.owner = owner
    this.#name = name
    this.#threads = threadCount(threads)
    this.#onNotice = onNotice
  }

  protected abstract needs(contents: CatalogueContents | undefined): Omit<Needs, 'isKeyNew'>

  protected abstract draft(stored: StoredTable | undefined): Promise<Draft>

  begin(contents: CatalogueContents | undefined): Needs {
    this.earlier = entryOf(contents, this.#name)
    this.#grants = this.earlier ? grantsFor(contents!, this.earlier) : []
    const needs = this.needs(contents)
    return {...needs, isKeyNew: needs.keyId !== this.earlier?.manifest.keyId}
  }

  async read(stored: StoredTable | undefined): Promise<void> {
    this.#draft = await this.draft(stored)
  }

  /** Makes every check that `encrypt` would, and returns what it would encrypt. */
  rehearse(): Draft {
    this.#encode()
    return this.#draft!
  }

  async encrypt(key: PrivateKey, signal: AbortSignal): Promise<Encrypted> {
    const {keyring, deployment} = this.owner
    const {terms, table, numbers, tags, note} = this.#draft!
    const {schema, schemaKey, encoded, selections} = this.#encode()
    this.#draft = undefined

    const threads = new PaillierThreads(this.#threads)
    signal.addEventListener('abort', () => void threads.close())
    const {cells} = engineOf(terms.engine)
    const segment = await encryptSegment(encoded, {...terms, cells, key, threads, numbers}).finally(() =>
      threads.close(),
    )
    const {layout, sealedSeed, writer} = segment
    const streams = new Map(segment.streams)
    if (tags) streams.set(STREAMS.keyTags, await writer.fields(STREAMS.keyTags, tags, TAG_BYTES))

    const viewKey = randomBytes(KEY_BYTES)
    const storageSecret = randomBytes(KEY_BYTES)
    const storageKey = new StorageKey(storageSecret)
    const tableVersion = (this.earlier?.manifest.tableVersion ?? 0) + 1
    const sealedSchema = sealSchema(viewKey, {...terms, tableVersion}, schema)
    const manifest: Manifest = keyring.sign({
      format: 'skyline/manifest',
      version: 2,
      deployment: deployment.id,
      ...terms,
      tableVersion,
      uploadedAt: new Date().toISOString(),
      keyId: key.publicKey.id,
      publicKey: toText(key.publicKey.toBytes()),
      schema: hashOfBytes(sealedSchema),
      segments: [
        {
          id: layout.segmentId,
          rows: layout.rows,
          widths: [...layout.widths],
          textBytes: layout.textBytes,
          sealedSeed: hashOfBytes(sealedSeed),
          streams: [...streams].map(([name, stream]) => storageKey.recordOf(name, stream)),
        },
      ],
    })

    const views = []
    for (const [id, selection] of selections) {
      const view = await encryptView({keyring, manifest, storageKey, writer, table, numbers}, id, selection)
      views.push(view.entry)
      for (const [name, stream] of view.streams) streams.set(name, stream)
    }
    const ownersNote = sealNote(keyring, manifest, {
      format: 'skyline/owners-note',
      version: 2,
      schemaKey: toText(schemaKey),
      viewKey: toText(viewKey),
      storageKey: toText(storageSecret),
      returned: schema.names,
      queryable: schema.columns.map(({name}) => name),
      ...note,
    })
    const sealed = {schema: toText(sealedSchema), sealedSeed: toText(sealedSeed), ownersNote}
    const forC1 = toText(sealTo(deployment.c1.sealingKey, storageSecret))
    this.#entry = {manifest, ...sealed, storageKey: forC1, views}
    return {delivery: {storageKey: forC1, sets: streamSetsOf(this.#entry)}, streams}
  }

  /** Puts it in the place of the version that it was made to follow, and signs that version's grants for it. */
  addTo(contents: CatalogueContents, serial: number): CatalogueContents {
    const [entry, current] = [this.#entry, entryOf(contents, this.#name)]
    const {keyId, tableId} = entry.manifest
    const isKeyInForce = [currentKeyId(this.owner.deployment, contents), current?.manifest.keyId].includes(keyId)
    if (current?.manifest.signature !== this.earlier?.manifest.signature || !isKeyInForce) {
      throw changedMeanwhile(this.#name)
    }
    const {tables} = contents
    if (!current && tables.length >= MAX_TABLES)
      throw new InputError(`A deployment holds at most ${MAX_TABLES} tables.`)

    const sign = grantSigner(this.owner, entry, serial)
    const grants = contents.grants.flatMap(grant => {
      const {view} = grant
      if (grant.tableId !== tableId) return grant
      if (!view || entry.views!.some(({id}) => id === view.id)) return sign(grant)
      if (!this.#dropped.has(view.id) || !hasExpired(grant)) throw changedMeanwhile(this.#name)
      this.#onNotice?.(`The expired grant of ${holderOf(grant)} does not fit the new version, and is dropped.`)
      return []
    })
    return {...contents, tables: current ? tables.with(tables.indexOf(current), entry) : [...tables, entry], grants}
  }

  #encode() {
    const {table} = this.#draft!
    const schemaKey = randomBytes(KEY_BYTES)
    const plain = {table, schemaKey, ...encodeTable(table, schemaKey)}
    const selections = new Map<string, PlainView>()
    for (const {id} of this.earlier?.views ?? []) {
      const holders = this.#grants.filter(grant => grant.view?.id === id && !hasExpired(grant)).map(holderOf)
      try {
        const selection = this.#carry(id, plain)
        const doubts = this.#draft!.hasOnlyStoredCells ? [] : reviewFilters(plain, selection.where)
        selections.set(id, selection)
        for (const doubt of holders.length > 0 ? doubts : []) {
          this.#onNotice?.(`Warning, on the grant of ${holders.join(', ')}: ${doubt}`)
        }
      } catch (error) {
        if (!(error instanceof InputError)) throw error
        if (holders.length > 0) {
          const cure = 'Revoke that grant first, or give another in its place.'
          throw new InputError(`The grant of ${holders.join(', ')} does not fit this change. ${error.message} ${cure}`)
        }
        this.#dropped.add(id)
      }
    }
    return {...plain, selections}
  }

  #carry(viewId: string, plain: PlainVersion): PlainView {
    const [{keyring}, earlier, {moves}] = [this.owner, this.earlier!, this.#draft!]
    const narrowing = openViewNote(keyring, earlier, viewId)
    const filtered = narrowing.readings.map(({name}) => name)
    if (moves) refuseIfMoveWidens(moves, narrowing.columns, filtered)
    const named = [...(narrowing.columns ?? []), ...filtered]
    const doubtful = named.find(name => this.#draft!.doubtful?.includes(name))
    if (doubtful !== undefined) {
      throw new InputError(`The file gives column ${quote(doubtful)} no name, so nothing shows that it has not moved.`)
    }
    const {missing, keep} = narrowing.markers ?? schemaIn(earlier, openNote(keyring, earlier))
    return select(plain, {...narrowing, markers: {missing, keep}})
  }
}

const holderOf = ({client}: Grant) => `${quote(client.name)} (${fingerprintOf(client.identityKey)})`
