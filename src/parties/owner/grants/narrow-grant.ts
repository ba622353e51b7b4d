/** A grant for some of a table's columns or rows. It stores their view beside the version in force. */
import type {Card} from '../../../trust/access/card.js'
import {
  streamSetsOf,
  type CatalogueContents,
  type CatalogueEntry,
  type ViewEntry,
} from '../../../trust/access/catalogue.js'
import {hashOf, newId, toBytes} from '../../../base/document.js'
import {StorageKey} from '../../../trust/access/storage-key.js'
import {InputError} from '../../../base/errors.js'
import {encodeTable} from '../../../table/encode.js'
import {findName} from '../../../table/names.js'
import {tableOf} from '../../../table/retype.js'
import type {Enrolment} from '../../../trust/homes/enrolment.js'
import {changedMeanwhile, granting, tableIn, type GrantTerms} from '../changes.js'
import type {VersionOptions} from '../versions/new-version.js'
import {openNote, openViewNote} from '../versions/note.js'
import type {StoredTable} from '../versions/stored-table.js'
import type {Encrypted, Needs, StreamChange} from '../versions/stream-change.js'
import {encryptView, reviewFilters, select, type Narrowing} from './views.js'

export interface NarrowTerms extends GrantTerms {
  /** The only columns that the client can query or receive. Default: all. */
  columns?: readonly string[] | undefined
  /** Filters such as `ward=B`. The client's queries run on the rows that pass all of them. */
  where?: readonly string[] | undefined
}

export class NarrowGrant implements StreamChange {
  readonly #owner: Enrolment
  readonly #client: Card
  readonly #terms: NarrowTerms & VersionOptions
  #entry!: CatalogueEntry
  #narrowing!: Narrowing
  #stored: StoredTable | undefined
  /** Grants with equal narrowings share a view. */
  #shared: string | undefined
  #made: ViewEntry | undefined

  constructor(owner: Enrolment, client: Card, terms: NarrowTerms & VersionOptions) {
    granting(owner, client, terms)
    if (terms.columns?.length === 0) throw new InputError('--columns must name a column.')
    this.#owner = owner
    this.#client = client
    this.#terms = terms
  }

  begin(contents: CatalogueContents | undefined): Needs {
    const {keyring} = this.#owner
    const entry = (this.#entry = tableIn(contents, this.#terms.table))
    const {returned} = openNote(keyring, entry)
    const positions = this.#terms.columns?.map(name => findName(returned, name))
    const filters = [...new Set(this.#terms.where)]
    this.#narrowing = {
      columns: positions && returned.filter((_, at) => positions.includes(at)),
      where: filters.length > 0 ? filters : undefined,
    }
    this.#shared = entry.views?.find(({id}) => {
      const {columns, where} = openViewNote(keyring, entry, id)
      return hashOf({columns, where}) === hashOf(this.#narrowing)
    })?.id
    // Filters are reviewed against the cells, even if their view exists.
    return {
      stored: this.#shared && filters.length === 0 ? undefined : entry,
      keyId: entry.manifest.keyId,
      isKeyNew: false,
    }
  }

  read(stored: StoredTable | undefined): Promise<void> {
    this.#stored = stored
    return Promise.resolve()
  }

  async encrypt(): Promise<Encrypted | undefined> {
    if (!this.#stored) return undefined
    const {note, schema, cells, numbers, writer} = this.#stored
    const {manifest} = this.#entry
    this.#stored = undefined
    const table = tableOf(schema, cells, row => `stored row ${numbers[row]!}`)
    const schemaKey = toBytes(note.schemaKey)
    const plain = {table, schemaKey, ...encodeTable(table, schemaKey)}
    const selection = select(plain, this.#narrowing)
    for (const doubt of reviewFilters(plain, selection.where)) this.#terms.onNotice?.(`Warning: ${doubt}`)
    if (this.#shared) return undefined
    const storageKey = new StorageKey(toBytes(note.storageKey!))
    const context = {keyring: this.#owner.keyring, manifest, storageKey, writer, table, numbers}
    const {entry, streams} = await encryptView(context, newId(), selection)
    this.#made = entry
    const sets = streamSetsOf({manifest, views: [entry]}).slice(1)
    return {delivery: {storageKey: this.#entry.storageKey!, sets}, streams}
  }

  addTo(contents: CatalogueContents, serial: number): CatalogueContents {
    const {table} = this.#terms
    const current = tableIn(contents, table)
    const views = [...(current.views ?? []), ...(this.#made ? [this.#made] : [])]
    const view = views.find(({id}) => id === (this.#made?.id ?? this.#shared))
    if (current.manifest.signature !== this.#entry.manifest.signature || !view) throw changedMeanwhile(table)
    const tables = contents.tables.with(contents.tables.indexOf(current), {...current, views})
    return granting(this.#owner, this.#client, this.#terms, view)({...contents, tables}, serial)
  }
}
