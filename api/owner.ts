/** The owner: it founds a deployment, keeps its tables, and says who may query them. */
import {stat} from 'node:fs/promises'
import {z} from 'zod'
import {fingerprintOf, type Card} from '../src/trust/access/card.js'
import {grantOf, isOfFormat1, type Catalogue} from '../src/trust/access/catalogue.js'
import type {Deployment} from '../src/trust/access/deployment.js'
import {InputError} from '../src/base/errors.js'
import {enrolmentOf, loadCatalogue, type Enrolment} from '../src/trust/homes/enrolment.js'
import {rememberedBrokerConfig} from '../src/parties/owner/broker-config.js'
import {readNextVersion} from '../src/parties/owner/versions/carry-over.js'
import {consult} from '../src/parties/owner/catalogue-update.js'
import {deleting, granting, renewing, revoking, tableIn} from '../src/parties/owner/changes.js'
import {createDeployment} from '../src/parties/owner/create-deployment.js'
import {NarrowGrant} from '../src/parties/owner/grants/narrow-grant.js'
import {privateKeyFor} from '../src/parties/owner/private-keys.js'
import {dryRunReport, grantReport, noticesOnGrant, noticesOnUpload, tableReport} from '../src/parties/owner/reports.js'
import {Revision, type Edit} from '../src/parties/owner/versions/revision.js'
import {fetchTable} from '../src/parties/owner/versions/stored-table.js'
import {VersionFromTable} from '../src/parties/owner/versions/upload.js'
import {readCard} from '../src/trust/homes/public-file.js'
import type {GrantSummary, TableSummary} from '../src/parties/summary.js'
import type {AnswerRow} from '../src/search/query/answer.js'
import {filterText} from '../src/search/query/filter.js'
import {readTable} from '../src/table/read.js'
import {readAudit, type AuditEntry, type AuditOptions, type AuditReport} from './audit.js'
import {checkArgument, checkOptions} from '../src/base/options/check.js'
import {configOf, type PartyOptions} from './party.js'
import {withEndpoint, type PartyConfig} from './runtime/party-config.js'
import {changeAndMigrate, migrate, rotateKeys, updateCatalogue} from './runtime/update-catalogue.js'
import type {ChangeOptions} from './runtime/update-catalogue.js'
import {SOURCE, sourceOf, tableOptionsOf, type Source} from './source.js'
import type {Options} from '../src/base/options/declare.js'
import {BROKER} from './broker-options.js'
import {CALL} from './call-options.js'
import {cardOrPath, CHANGE, FOUNDING, GRANT, LIST, OF_TABLE, RENEW, REVOKE, ROWS, UPLOAD} from './owner-options.js'

export type FoundingOptions = Options<typeof FOUNDING>
export type UploadOptions = Options<typeof UPLOAD>
export type RowOptions = Options<typeof ROWS>
export type GrantOptions = Options<typeof GRANT>

/** A table after a change of its rows. */
export interface ChangeSummary extends TableSummary {
  /** How many rows were added, replaced or erased. */
  changed: number
}

export interface DownloadedTable {
  columns: string[]
  /** Sorted by row number. */
  rows: Pick<AnswerRow, 'row' | 'values'>[]
}

export class Owner {
  readonly #config: PartyConfig

  constructor(options: PartyOptions) {
    this.#config = configOf('owner', options)
  }

  /** Makes the owner's identity and the key pair. The deployment is public, and is also `deployment.json` in the home. */
  async init(options: FoundingOptions): Promise<Deployment> {
    const {c1, c2, nats, ...key} = checkOptions(options, FOUNDING)
    const parties = {c1: await readCard(c1, 'c1'), c2: await readCard(c2, 'c2'), broker: nats}
    return createDeployment(this.#config.home, parties, key)
  }

  /** Encrypts a table and stores it with C1: all of it, or nothing. */
  async upload(source: Source, given: UploadOptions): Promise<TableSummary> {
    checkArgument('source', source, SOURCE)
    const options = checkOptions(given, UPLOAD)
    const owner = await this.#enrolment()
    const [file, flags] = [sourceOf(source), tableOptionsOf(options)]
    const upload = new VersionFromTable(
      owner,
      options.dryRun ? {...options, confirm: undefined} : options,
      async earlier => {
        const reading = earlier
          ? await readNextVersion(file, flags, earlier)
          : {table: await readTable(file, flags), options: flags}
        for (const notice of reading.table.notices) options.onNotice?.(notice)
        return reading
      },
    )
    const summary = options.dryRun
      ? await dryRunReport(owner, upload)
      : reportOn(owner, await changeAndMigrate(this.#config, upload, options), options.table)
    for (const notice of noticesOnUpload(summary)) options.onNotice?.(notice)
    return summary
  }

  /** Adds rows, numbered on from the highest number ever used. */
  async append(source: Source, given: RowOptions): Promise<ChangeSummary> {
    checkArgument('source', source, SOURCE)
    const options = checkOptions(given, ROWS)
    return this.#revise({type: 'append', source: sourceOf(source), options: tableOptionsOf(options)}, options)
  }

  /** Replaces the rows that have these rows' keys. They keep their numbers. */
  async update(source: Source, given: RowOptions): Promise<ChangeSummary> {
    checkArgument('source', source, SOURCE)
    const options = checkOptions(given, ROWS)
    return this.#revise({type: 'update', source: sourceOf(source), options: tableOptionsOf(options)}, options)
  }

  /** Removes the rows with these keys for good. The others keep their numbers. */
  async erase(keys: RowKey | readonly RowKey[], given: {table: string} & ChangeOptions): Promise<ChangeSummary> {
    checkArgument('keys', keys, z.union([rowKey, z.array(rowKey)]))
    const options = checkOptions(given, OF_TABLE)
    const texts = [keys].flat().map(String)
    if (texts.length === 0) throw new InputError('Name the key of at least one row to erase.')
    return this.#revise({type: 'erase', keys: texts}, options)
  }

  /** The stored table, with its cells as the files spelt them. */
  async download(table: string, options: Omit<ChangeOptions, 'threads'> = {}): Promise<DownloadedTable> {
    checkArgument('table', table, z.string())
    const {signal} = checkOptions(options, CALL)
    return withEndpoint(this.#config, async owner => {
      const catalogue = await consult(owner, signal)
      const entry = tableIn(catalogue, table)
      const key = await privateKeyFor(owner, catalogue, entry.manifest.keyId)
      const {schema, numbers, cells} = await fetchTable(owner, entry, key, signal)
      const valuesAt = (place: number) => Object.fromEntries(schema.names.map((name, at) => [name, cells[at]![place]!]))
      const rows = Array.from(numbers, (row, place) => ({row, values: valuesAt(place)}))
      return {columns: schema.names, rows: rows.sort((a, b) => a.row - b.row)}
    })
  }

  /**
   * Replaces the Paillier key pair, and encrypts every table afresh under it, with new storage keys. Each table is in
   * force under one key or the other at all times, so after a failure it can simply be called again.
   */
  async rotate(options: ChangeOptions = {}): Promise<TableSummary[]> {
    const {keyring} = await this.#enrolment()
    const catalogue = await rotateKeys(this.#config, checkOptions(options, CHANGE))
    return catalogue.tables.map(entry => tableReport(keyring, catalogue, entry))
  }

  /** Lets a client query a table, or some of its columns and rows, in place of its earlier grant. */
  async grant(client: Card | string, given: GrantOptions): Promise<GrantSummary> {
    checkArgument('client', client, cardOrPath)
    const options = checkOptions(given, GRANT)
    const [owner, card] = [await this.#enrolment(), await readCard(client, 'client')]
    const {table, columns} = options
    const where = options.where?.map(filter => (typeof filter === 'string' ? filter : filterText(filter)))
    const isNarrow = columns !== undefined || Boolean(where?.length)
    const change = isNarrow ? new NarrowGrant(owner, card, {...options, where}) : granting(owner, card, options)

    const before = await withEndpoint(this.#config, endpoint => consult(endpoint, options.signal))
    const entry = tableIn(before, table)
    const earlier = grantOf(before, entry, card.identityKey)
    // A view is stored under its version's own key, which format 1 lacks.
    if (isNarrow && isOfFormat1(entry)) await migrate(this.#config, table, options)
    const catalogue = await changeAndMigrate(this.#config, change, options)

    const summary = reportOn(owner, catalogue, table)
    const grant = summary.grants.find(({fingerprint}) => fingerprint === fingerprintOf(card.identityKey))!
    for (const notice of noticesOnGrant(summary, grant, earlier && grantReport(owner.keyring, entry, earlier))) {
      options.onNotice?.(notice)
    }
    return grant
  }

  /**
   * Moves a grant's expiry, and keeps the rest of it and the day's count.
   * @param client its card or the card's path, its fingerprint, or the name on its card
   */
  async renew(client: Card | string, given: Options<typeof RENEW>): Promise<GrantSummary> {
    checkArgument('client', client, cardOrPath)
    const options = checkOptions(given, RENEW)
    const owner = await this.#enrolment()
    const catalogue = await changeAndMigrate(this.#config, renewing(owner, await clientOf(client), options), options)
    return reportOn(owner, catalogue, options.table).grants.at(-1)!
  }

  /**
   * Ends a client's grant for a table, or all its grants.
   * @param client its card or the card's path, its fingerprint, or the name on its card
   */
  async revoke(client: Card | string, given: Options<typeof REVOKE>): Promise<void> {
    checkArgument('client', client, cardOrPath)
    const {table, all = false, ...options} = checkOptions(given, REVOKE)
    if (all === (table !== undefined)) throw new InputError('Pass either --table or --all.')
    await changeAndMigrate(this.#config, revoking(await clientOf(client), table), options)
  }

  /** Deletes a table, and ends its grants for good. */
  async delete(table: string, given: ChangeOptions = {}): Promise<void> {
    checkArgument('table', table, z.string())
    const options = checkOptions(given, CHANGE)
    await changeAndMigrate(this.#config, deleting(table), options)
  }

  /**
   * The tables and their grants. It also brings the servers or the owner up to date, if one was restored from a back-up.
   * With `offline` it reads the owner's own copy instead, as of the last change that C1 acknowledged.
   */
  async list(given: Options<typeof LIST> = {}): Promise<TableSummary[]> {
    const {offline = false, ...options} = checkOptions(given, LIST)
    const owner = await this.#enrolment()
    const catalogue = await (offline ? loadCatalogue(owner) : updateCatalogue(this.#config, undefined, options))
    return catalogue?.tables.map(entry => tableReport(owner.keyring, catalogue, entry)) ?? []
  }

  /** A server's audit log, oldest first: an entry for each query or refusal. */
  async audit(options: AuditOptions = {}): Promise<AuditEntry[]> {
    return (await this.auditReport(options)).queries
  }

  /** The same, with the owner's changes, and the sums for each client and table. */
  async auditReport(given: AuditOptions = {}): Promise<AuditReport> {
    return readAudit(this.#config, given)
  }

  /** A `nats.conf` that admits the owner, both servers, these clients and all granted ones. It needs no connection. */
  async brokerConfig(given: Options<typeof BROKER> = {}): Promise<string> {
    const {clients = [], ...options} = checkOptions(given, BROKER)
    const owner = await this.#enrolment()
    const granted = (await loadCatalogue(owner))?.grants.map(({client}) => client) ?? []
    const named = await Promise.all(clients.map(client => readCard(client, 'client')))
    return rememberedBrokerConfig(owner, [...named, ...granted], options)
  }

  async #revise(edit: Edit, options: {table: string} & ChangeOptions): Promise<ChangeSummary> {
    const owner = await this.#enrolment()
    const revision = new Revision(owner, options.table, edit, options)
    const catalogue = await changeAndMigrate(this.#config, revision, options)
    return {...reportOn(owner, catalogue, options.table), changed: revision.changed}
  }

  #enrolment(): Promise<Enrolment> {
    return enrolmentOf(this.#config.home, 'owner')
  }
}

const rowKey = z.union([z.string(), z.number(), z.bigint()])
type RowKey = z.infer<typeof rowKey>

const reportOn = ({keyring}: Enrolment, catalogue: Catalogue, table: string) =>
  tableReport(keyring, catalogue, tableIn(catalogue, table))

async function clientOf(client: Card | string): Promise<Card | string> {
  const isName = typeof client === 'string' && !(await stat(client).catch(() => undefined))?.isFile()
  return isName ? client : readCard(client, 'client')
}
