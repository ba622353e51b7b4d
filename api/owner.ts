/** The owner: it founds a deployment, uploads tables, and says who may query them. */
import type {AuditEntry} from '../src/access/audit.js'
import type {Card} from '../src/access/card.js'
import {entryOf, type Catalogue, type CatalogueEntry} from '../src/access/catalogue.js'
import type {Deployment} from '../src/access/deployment.js'
import {disclosureOf} from '../src/query/modes.js'
import {InputError} from '../src/errors.js'
import {enrolmentOf, loadCatalogue, type Enrolment} from '../src/parties/enrolment.js'
import {AUDIT_PAGE, OWNER_TO_C1} from '../src/parties/messages.js'
import {brokerConfig, type BrokerOptions} from '../src/parties/owner/broker-config.js'
import {readNextVersion} from '../src/parties/owner/carry-over.js'
import {deleting, granting, revoking, type GrantTerms} from '../src/parties/owner/changes.js'
import {createDeployment, type KeyOptions} from '../src/parties/owner/create-deployment.js'
import {openNote} from '../src/parties/owner/note.js'
import {Upload, type UploadTerms} from '../src/parties/owner/upload.js'
import {readCard} from '../src/parties/public-file.js'
import {summarise, type GrantSummary, type TableSummary} from '../src/parties/summary.js'
import {readTable, type TableOptions} from '../src/table/read.js'
import {updateCatalogue} from './runtime/update-catalogue.js'
import {configOf, type PartyOptions} from './party.js'
import type {CallOptions} from './runtime/run-machine.js'
import type {QueryOptions} from './query-options.js'
import {withEndpoint, type PartyConfig} from './runtime/party-config.js'
import {sourceOf, tableOptionsOf, type Source} from './source.js'

export interface FoundingOptions extends KeyOptions {
  /** The servers' cards, or the paths of their `card.json`. */
  c1: Card | string
  c2: Card | string
  /** The broker's URL. It may be left out only if every party is given a transport. */
  nats?: string | undefined
}

export type UploadOptions = UploadTerms & TableOptions & CallOptions & Pick<QueryOptions, 'onNotice'>

export class Owner {
  readonly #config: PartyConfig

  constructor(options: PartyOptions) {
    this.#config = configOf('owner', options)
  }

  /** Makes the owner's identity and the key pair. The deployment is public, and is also `deployment.json` in the home. */
  async init({c1, c2, nats, ...key}: FoundingOptions): Promise<Deployment> {
    const parties = {c1: await readCard(c1, 'c1'), c2: await readCard(c2, 'c2'), broker: nats}
    return createDeployment(this.#config.home, parties, key)
  }

  /** Encrypts a table and stores it with C1: all of it, or nothing. */
  async upload(source: Source, options: UploadOptions): Promise<TableSummary> {
    const owner = await this.#enrolment()
    const [file, given] = [sourceOf(source), tableOptionsOf(options)]
    const upload = new Upload(owner, options, async earlier => {
      const reading = earlier
        ? await readNextVersion(file, given, earlier)
        : {table: await readTable(file, given), options: given}
      for (const notice of reading.table.notices) options.onNotice?.(notice)
      return reading
    })
    const catalogue = await updateCatalogue(this.#config, upload, options)
    const summary = summaryOf(owner, catalogue!, entryOf(catalogue, options.table)!)
    for (const disclosure of summary.modes.map(disclosureOf)) if (disclosure) options.onNotice?.(disclosure)
    return summary
  }

  /** Lets a client query a table, in place of its earlier grant. */
  async grant(client: Card | string, options: GrantTerms & CallOptions): Promise<GrantSummary> {
    const owner = await this.#enrolment()
    const catalogue = await updateCatalogue(
      this.#config,
      granting(owner, await readCard(client, 'client'), options),
      options,
    )
    return summaryOf(owner, catalogue!, entryOf(catalogue, options.table)!).grants.at(-1)!
  }

  /** @param client its card, its fingerprint, or the name on its card */
  async revoke(client: Card | string, options: {table: string} & CallOptions): Promise<void> {
    await updateCatalogue(this.#config, revoking(client, options.table), options)
  }

  /** Deletes a table, and ends its grants for good. */
  async delete(table: string, options: CallOptions = {}): Promise<void> {
    await updateCatalogue(this.#config, deleting(table), options)
  }

  /**
   * The tables and their grants. It also brings C1 or the owner up to date, if either was restored from a back-up.
   * With `offline` it reads the owner's own copy instead, as of the last change that C1 acknowledged.
   */
  async list({offline = false, ...options}: CallOptions & {offline?: boolean} = {}): Promise<TableSummary[]> {
    const owner = await this.#enrolment()
    const catalogue = await (offline ? loadCatalogue(owner) : updateCatalogue(this.#config, undefined, options))
    return catalogue?.tables.map(listing => summaryOf(owner, catalogue, listing)) ?? []
  }

  /** C1's audit log, oldest first. `since` is a UTC day, such as `2025-03-01`. */
  async audit({since, signal}: {since?: string | undefined} & Pick<CallOptions, 'signal'> = {}): Promise<AuditEntry[]> {
    const request = {type: 'audit', since} as const
    if (!OWNER_TO_C1.shape.safeParse(request).success)
      throw new InputError('--since must be a day, such as 2025-03-01.')
    return withEndpoint(this.#config, owner =>
      owner.call('c1', signal, async stream => {
        await OWNER_TO_C1.send(stream, request)
        const entries: AuditEntry[] = []
        for (let page; (page = await AUDIT_PAGE.receive(stream)).length > 0;) entries.push(...page)
        return entries
      }),
    )
  }

  /** A `nats.conf` that admits the owner, both servers, these clients and all granted ones. It needs no connection. */
  async brokerConfig({
    clients = [],
    ...options
  }: BrokerOptions & {clients?: readonly (Card | string)[]}): Promise<string> {
    const owner = await this.#enrolment()
    const granted = (await loadCatalogue(owner))?.grants.map(({client}) => client) ?? []
    const named = await Promise.all(clients.map(client => readCard(client, 'client')))
    return brokerConfig(owner.deployment, [...named, ...granted], options)
  }

  #enrolment(): Promise<Enrolment> {
    return enrolmentOf(this.#config.home, 'owner')
  }
}

function summaryOf({keyring}: Enrolment, {grants}: Catalogue, listing: CatalogueEntry): TableSummary {
  const {returned, queryable} = openNote(keyring, listing)
  return summarise(listing.manifest, {columns: returned, queryable}, grants)
}
