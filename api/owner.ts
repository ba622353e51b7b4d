/** An owner: it founds or joins a deployment, keeps its tables, and says who may query them. */
import {stat} from 'node:fs/promises'
import {z} from 'zod'
import {InputError, RefusedError} from '../src/base/errors.js'
import {checkArgument, checkOptions} from '../src/base/options/check.js'
import {pick, type Options} from '../src/base/options/declare.js'
import {option} from '../src/base/text/option-names.js'
import {rememberedBrokerConfig} from '../src/parties/owner/broker-config.js'
import {admitting, deleting, renewing, revoking, type Change} from '../src/parties/owner/changes.js'
import {createDeployment} from '../src/parties/owner/create-deployment.js'
import {ownCopy, tableIn} from '../src/parties/owner/in-force.js'
import {requireConsent} from '../src/parties/owner/options.js'
import {downloaded, type DownloadedTable} from '../src/parties/owner/download.js'
import {draftReport, noticesOnGrant, noticesOnUpload, tableReport} from '../src/parties/owner/reports.js'
import type {Finished, Request} from '../src/parties/owner/steps.js'
import {encodeVersion, type RowCounts} from '../src/parties/owner/versions/draft.js'
import type {Edit} from '../src/parties/owner/versions/revision.js'
import {draftUpload, type Upload} from '../src/parties/owner/versions/upload.js'
import type {GrantSummary, TableSummary} from '../src/parties/summary.js'
import {loadSource} from '../src/table/formats/source.js'
import {fetchSpending} from '../src/trust/audit/fetched-log.js'
import {fingerprintOf, type Card} from '../src/trust/access/card.js'
import {isFounder, type Deployment} from '../src/trust/access/deployment.js'
import {isOfOldFormat} from '../src/trust/access/manifest.js'
import {enrolmentOf, makeIdentity, type Enrolment} from '../src/trust/homes/enrolment.js'
import {readCard} from '../src/trust/homes/public-file.js'
import {readAudit, type AuditOptions, type AuditReport} from './audit.js'
import {BROKER} from './broker-options.js'
import {CALL, type CallOptions} from './call-options.js'
import {cardOrPath, CHANGE, CONTRIBUTE, DELETE, FOUNDING, GRANT, LIST, OF_TABLE} from './owner-options.js'
import {RENEW, REVOKE, ROWS, UPLOAD} from './owner-options.js'
import {configOf, join, type PartyOptions} from './party.js'
import {withOwnerSession} from './runtime/owner-commands.js'
import type {PartyConfig} from './runtime/party-config.js'
import {SOURCE, sourceOf, type Source} from './source.js'

export type {DownloadedTable}
export type FoundingOptions = Options<typeof FOUNDING> & {c1: Card | string; c2: Card | string}
export type ChangeOptions = Options<typeof CHANGE>
export type UploadOptions = Options<typeof UPLOAD>
export type ContributeOptions = Options<typeof CONTRIBUTE>
export type RowOptions = Options<typeof ROWS>
export type GrantOptions = Options<typeof GRANT>

/** A change that is in force at C1. */
export interface ChangeOutcome {
  /** True if it has ended a grant or erased rows, and C2 has not heard so. `list` tells C2. */
  outstanding?: boolean | undefined
}

/** A table after a change of its rows. */
export interface ChangeSummary extends TableSummary, RowCounts, ChangeOutcome {
  /** How many rows were added, replaced or erased. */
  changed: number
}

export class Owner {
  readonly #config: PartyConfig

  constructor(options: PartyOptions) {
    this.#config = configOf('owner', options)
  }

  /** Founds a deployment. It is public, and is also `deployment.json` in the home. */
  init(options: FoundingOptions): Promise<Deployment>
  /** Makes only an identity, for an owner that is to join another's deployment. The card is also `card.json` in the home. */
  init(options?: {name?: string | undefined; c1?: undefined}): Promise<Card>
  init(options: Options<typeof FOUNDING>): Promise<Deployment | Card>
  async init(options: Options<typeof FOUNDING> = {}): Promise<Deployment | Card> {
    const {name, ...founding} = checkOptions(options, FOUNDING)
    const {c1, c2, nats, ...key} = founding
    if (Object.values<unknown>(founding).every(value => value === undefined))
      return makeIdentity(this.#config.home, 'owner', name)
    if (c1 === undefined || c2 === undefined) {
      throw new InputError(`To found a deployment, name both servers' cards with ${option('c1')} and ${option('c2')}.`)
    }
    const parties = {c1: await readCard(c1, 'c1'), c2: await readCard(c2, 'c2'), broker: nats, name}
    return createDeployment(this.#config.home, parties, key)
  }

  /** Pins another owner's deployment. Check the founder's fingerprint, and both servers', with their operators. */
  join(deployment: Deployment | string, options: CallOptions = {}): Promise<Deployment> {
    return join(this.#config, deployment, options)
  }

  /** The founder lets another owner use the deployment. */
  async admit(owner: Card | string, options: ChangeOptions = {}): Promise<Card> {
    checkArgument('owner', owner, cardOrPath)
    const card = await readCard(owner, 'owner')
    await this.#change(admitting(await this.#enrolment(), card), checkOptions(options, CHANGE))
    return card
  }

  /** Encrypts a table and stores it with C1: all of it, or nothing. */
  async upload(source: Source, given: UploadOptions): Promise<TableSummary> {
    checkArgument('source', source, SOURCE)
    const terms = checkOptions(given, UPLOAD)
    const invited = await Promise.all((terms.with ?? []).map(card => readCard(card, 'owner')))
    return this.#upload({file: sourceOf(source), terms, invited, isContribution: false}, terms)
  }

  /** Stores this owner's part of a joint table. */
  async contribute(source: Source, given: ContributeOptions): Promise<TableSummary> {
    checkArgument('source', source, SOURCE)
    const terms = checkOptions(given, CONTRIBUTE)
    return this.#upload({file: sourceOf(source), terms, invited: [], isContribution: true}, terms)
  }

  /** Adds rows, numbered on from the highest number ever used. */
  append(source: Source, options: RowOptions): Promise<ChangeSummary> {
    return this.#merge('append', source, options)
  }

  /** Replaces the rows that have these rows' keys. They keep their numbers. */
  update(source: Source, options: RowOptions): Promise<ChangeSummary> {
    return this.#merge('update', source, options)
  }

  /** Replaces the rows whose keys exist, and adds the others. */
  upsert(source: Source, options: RowOptions): Promise<ChangeSummary> {
    return this.#merge('upsert', source, options)
  }

  /** Removes the rows with these keys for good. The others keep their numbers. */
  async erase(keys: RowKey | readonly RowKey[], given: Options<typeof OF_TABLE>): Promise<ChangeSummary> {
    checkArgument('keys', keys, z.union([rowKey, z.array(rowKey)]))
    const options = checkOptions(given, OF_TABLE)
    const texts = [keys].flat().map(String)
    if (texts.length === 0) throw new InputError('Name the key of at least one row to erase.')
    return this.#revise({type: 'erase', keys: texts}, options)
  }

  /** The stored table, with its cells as the files spelt them. */
  async download(table: string, options: CallOptions = {}): Promise<DownloadedTable> {
    checkArgument('table', table, z.string())
    return downloaded((await this.#run({type: 'download', table}, checkOptions(options, CALL))).stored!)
  }

  /**
   * Replaces the seed key, and encrypts every table afresh under it. Each table is in force under one key or the other at
   * all times, so after a failure it can simply be called again.
   */
  async rotate(options: ChangeOptions = {}): Promise<TableSummary[]> {
    return withOwnerSession(this.#config, checkOptions(options, CHANGE), async session => {
      const inForce = await session.rotate()
      return inForce.catalogue!.tables.map(entry => tableReport(session.call.owner, inForce, entry))
    })
  }

  /** Lets a client query a table, or some of its columns and rows. Of an earlier grant, it changes only the terms named. */
  async grant(client: Card | string, given: GrantOptions): Promise<GrantSummary & ChangeOutcome> {
    checkArgument('client', client, cardOrPath)
    const terms = checkOptions(given, GRANT)
    const card = await readCard(client, 'client')
    const finished = await this.#run({type: 'grant', client: card, terms}, terms)
    const table = reportOn(finished, terms.table)
    const grant = table.grants.find(({fingerprint}) => fingerprint === fingerprintOf(card.identityKey))!
    for (const notice of noticesOnGrant(table, grant)) terms.onNotice?.(notice)
    return {...grant, ...outcomeOf(finished)}
  }

  /**
   * Moves a grant's expiry, and keeps the rest of it.
   * @param client its card or the card's path, its fingerprint, or the name on its card
   */
  async renew(client: Card | string, given: Options<typeof RENEW>): Promise<GrantSummary> {
    checkArgument('client', client, cardOrPath)
    const {table, expires, ...options} = checkOptions(given, RENEW)
    const change = renewing(await this.#enrolment(), await clientOf(client), table, expires)
    return reportOn(await this.#change(change, options), table).grants.at(-1)!
  }

  /**
   * Ends a client's grant for a table, or all its grants.
   * @param client its card or the card's path, its fingerprint, or the name on its card
   */
  async revoke(client: Card | string, given: Options<typeof REVOKE>): Promise<ChangeOutcome> {
    checkArgument('client', client, cardOrPath)
    const {table, all = false, ...options} = checkOptions(given, REVOKE)
    if (all === (table !== undefined)) throw new InputError(`Pass either ${option('table')} or ${option('all')}.`)
    return outcomeOf(await this.#change(revoking(await clientOf(client), table), options))
  }

  /** Deletes a table, or this owner's part of one, and ends its grants for good. It asks first only if given `confirm`. */
  async delete(table: string, given: Options<typeof DELETE> = {}): Promise<ChangeOutcome> {
    checkArgument('table', table, z.string())
    const options = checkOptions(given, DELETE)
    if (options.confirm) await requireConsent(options, `This deletes table "${table}" and its grants for good.`)
    return outcomeOf(await this.#change(deleting(table), options))
  }

  /**
   * The tables and their grants. It also brings the servers or the owner up to date, if one was restored from a back-up.
   * With `offline` it reads the owner's own copy instead, as of the last change that C1 acknowledged.
   */
  async list(given: Options<typeof LIST> = {}): Promise<TableSummary[]> {
    const {offline = false, ...options} = checkOptions(given, LIST)
    if (offline) {
      const owner = await this.#enrolment()
      const inForce = await ownCopy(owner)
      return inForce.catalogue?.tables.map(entry => tableReport(owner, inForce, entry)) ?? []
    }
    return withOwnerSession(this.#config, options, async session => {
      const {inForce, call} = await session.run({type: 'list'})
      const spent = await call.owner.call('c1', options.signal, fetchSpending)
      return inForce.catalogue?.tables.map(entry => tableReport(call.owner, inForce, entry, spent)) ?? []
    })
  }

  /** A server's audit log, oldest first: the queries and refusals, this owner's changes, and the sums for each client. */
  async audit(options: AuditOptions = {}): Promise<AuditReport> {
    const report = await readAudit(this.#config, options)
    const inForce = await ownCopy(await this.#enrolment())
    if (inForce.catalogue?.tables.some(({manifest}) => isOfOldFormat(manifest))) {
      await withOwnerSession(this.#config, pick(CALL, options), session => session.migrate(inForce))
    }
    return report
  }

  /** A `nats.conf` under which C1 admits whoever has a grant or an admission, beside these clients. It needs no connection. */
  async brokerConfig(given: Options<typeof BROKER> = {}): Promise<string> {
    const {clients = [], ...options} = checkOptions(given, BROKER)
    const owner = await this.#enrolment()
    if (!isFounder(owner.deployment, owner.keyring.card))
      throw new RefusedError('Only the founder configures the broker.')
    return rememberedBrokerConfig(owner, await Promise.all(clients.map(client => readCard(client, 'client'))), options)
  }

  async #upload(upload: Upload, options: ChangeOptions): Promise<TableSummary> {
    const {terms, isContribution} = upload
    const summary =
      terms.dryRun && !isContribution
        ? await this.#draftOffline(upload, options)
        : reportOn(await this.#run({type: 'upload', ...upload}, options), terms.table)
    for (const notice of noticesOnUpload(summary)) options.onNotice?.(notice)
    return summary
  }

  /** It goes by the owner's own copy of the catalogue, and so needs no server. */
  async #draftOffline(upload: Upload, {onNotice}: ChangeOptions): Promise<TableSummary> {
    const caller = {owner: await this.#enrolment(), notice: (notice: string) => onNotice?.(notice)}
    const inForce = await ownCopy(caller.owner)
    const draft = await draftUpload(caller, inForce, {...upload, file: await loadSource(upload.file)})
    return draftReport(caller.owner, inForce, encodeVersion(caller, inForce, draft))
  }

  async #merge(type: 'append' | 'update' | 'upsert', source: Source, given: RowOptions): Promise<ChangeSummary> {
    checkArgument('source', source, SOURCE)
    const terms = checkOptions(given, ROWS)
    return this.#revise({type, file: sourceOf(source), terms}, terms)
  }

  async #revise(edit: Edit, options: Options<typeof OF_TABLE>): Promise<ChangeSummary> {
    const finished = await this.#run({type: 'revise', table: options.table, edit}, options)
    const counts = finished.version?.counts ?? finished.counts!
    const changed = counts.added + counts.updated + counts.erased
    return {...reportOn(finished, options.table), ...counts, changed, ...outcomeOf(finished)}
  }

  #change(change: Change, options: ChangeOptions): Promise<Finished> {
    return this.#run({type: 'change', change}, options)
  }

  #run(request: Request, options: ChangeOptions): Promise<Finished> {
    return withOwnerSession(this.#config, options, session => session.run(request))
  }

  #enrolment(): Promise<Enrolment> {
    return enrolmentOf(this.#config.home, 'owner')
  }
}

const rowKey = z.union([z.string(), z.number(), z.bigint()])
type RowKey = z.infer<typeof rowKey>

const outcomeOf = ({isOutstanding}: Finished): ChangeOutcome => (isOutstanding ? {outstanding: true} : {})

/** The table as it is in force, or after a dry run as it would be. */
function reportOn({call: {owner}, inForce, version}: Finished, table: string): TableSummary {
  return version ? draftReport(owner, inForce, version) : tableReport(owner, inForce, tableIn(inForce.catalogue, table))
}

async function clientOf(client: Card | string): Promise<Card | string> {
  const isName = typeof client === 'string' && !(await stat(client).catch(() => undefined))?.isFile()
  return isName ? client : readCard(client, 'client')
}
