/** C1's checks on a client: its grants in the newest catalogues, and the table's modes. Refusals are audited. */
import {hashOf} from '../../base/document.js'
import {InputError, RefusedError, UnavailableError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {quote} from '../../base/text/wording.js'
import type {Header} from '../../search/query/header.js'
import {modeOf} from '../../search/query/modes.js'
import type {Plan} from '../../search/query/plan.js'
import {allowedPlan} from '../../trust/access/allowed-plan.js'
import {fingerprintOf, type Card} from '../../trust/access/card.js'
import {grantOf, schemaFor} from '../../trust/access/catalogue.js'
import {hasExpired, noAccess, refuseIfExpired, type Grant} from '../../trust/access/grant.js'
import type {AuditLogs} from '../../trust/audit/logs.js'
import {askerOf, verdictOn, type OwnedPart} from '../ledger.js'
import type {DescribeRequest, PartDescription, QueryRequest} from '../messages.js'
import type {StoredPart} from './table-store.js'

/** One owner's part of a table, and this client's grant for it, if it has one. */
interface ListedPart extends StoredPart {
  readonly grant: Grant | undefined
}

type AllowedPart = OwnedPart & StoredPart

type OwnedCatalogue = Omit<StoredPart, 'entry'>

/** What one client may do under the catalogues of one moment. */
export class C1Admission {
  readonly #catalogues: readonly OwnedCatalogue[]
  readonly #audit: AuditLogs
  readonly #clientKey: string

  constructor(catalogues: readonly OwnedCatalogue[], audit: AuditLogs, clientKey: string) {
    this.#catalogues = catalogues
    this.#audit = audit
    this.#clientKey = clientKey
  }

  /** The parts of one table, or with no name all that the client may query. */
  async describe({table, from}: DescribeRequest): Promise<PartDescription[]> {
    const all = this.#parts(table)
    const granted = table === undefined ? all.flatMap(inForce) : await this.#granted(all, () => namedBy(from, all))
    const descriptions = granted.map(async ({owner, entry, manifest, grant}) => ({
      ...{manifest, grant, schema: schemaFor(entry, grant)},
      owners: all.filter(part => part.entry.manifest.table === manifest.table).map(part => part.owner.name),
      spent: await this.#audit.of(owner).spending(grant),
    }))
    return Promise.all(descriptions)
  }

  /** The parts that the header names, and the plan on them. */
  async allow({table, header, purpose}: QueryRequest): Promise<{parts: AllowedPart[]; plan: Plan}> {
    const all = this.#parts(table)
    const parts = await this.#granted(all, () => askedBy(header, all))
    try {
      return {parts, plan: allowedPlan(header, parts)}
    } catch (error) {
      if (!(error instanceof RefusedError)) throw error
      const verdict = {mode: modeOf(header), purpose, ...verdictOn(error)}
      for (const part of parts) await this.#audit.of(part.owner).record({...askerOf(part), ...verdict})
      throw error
    }
  }

  /** Whether each of these grants stands, as it is or signed again. */
  stillGrants(parts: readonly OwnedPart[]): boolean {
    return parts.every(({owner, grant}) =>
      this.#catalogues
        .find(other => other.owner.identityKey === owner.identityKey)
        ?.catalogue.grants.some(({number}) => number === grant.number),
    )
  }

  #parts(table: string | undefined): ListedPart[] {
    return this.#catalogues.flatMap(({owner, catalogue}) =>
      catalogue.tables
        .filter(({manifest}) => table === undefined || manifest.table === table)
        .map(entry => ({owner, catalogue, entry, grant: grantOf(catalogue, entry, this.#clientKey)})),
    )
  }

  /** Only a client with a grant for some part is told that the table exists, and who its owners are. */
  async #granted(all: readonly ListedPart[], choose: () => readonly ListedPart[]): Promise<AllowedPart[]> {
    if (!all.some(({grant}) => grant)) {
      await this.#recordNoGrant(all)
      throw noAccess()
    }
    const chosen = choose()
    const lacking = chosen.filter(({grant}) => !grant)
    if (lacking.length > 0) {
      await this.#recordNoGrant(lacking)
      throw withoutGrantFrom(lacking, 'has given this client no grant for', 'NO_GRANT')
    }
    for (const {owner, entry, grant} of chosen) {
      if (!hasExpired(grant!)) continue
      await this.#audit.of(owner).record({...askerOf({...entry, grant: grant!}), outcome: 'grant expired'})
      if (all.length === 1) refuseIfExpired(grant!)
      throw withoutGrantFrom([{owner}], "has let this client's grant expire for", 'GRANT_EXPIRED')
    }
    return chosen.flatMap(inForce)
  }

  /** A request for no table goes to the owners whose client it is, or else to the founder. */
  async #recordNoGrant(parts: readonly ListedPart[]): Promise<void> {
    const verdict = {client: fingerprintOf(this.#clientKey), outcome: 'no grant'} as const
    for (const {owner, entry} of parts) {
      const {table, tableVersion} = entry.manifest
      await this.#audit.of(owner).record({...verdict, table, tableVersion})
    }
    if (parts.length > 0) return
    const logs = this.#catalogues
      .filter(({catalogue}) => catalogue.grants.some(({client}) => client.identityKey === this.#clientKey))
      .map(({owner}) => this.#audit.of(owner))
    for (const log of logs.length > 0 ? logs : [this.#audit.founders]) await log.record(verdict)
  }
}

const inForce = ({grant, ...part}: ListedPart): AllowedPart[] =>
  grant && !hasExpired(grant) ? [{...part, grant, manifest: part.entry.manifest}] : []

function namedBy(from: readonly string[] | undefined, all: readonly ListedPart[]): readonly ListedPart[] {
  const names = all.map(({owner}) => owner.name)
  const unknown = from?.find(name => !names.includes(name))
  if (unknown === undefined) return from?.length ? all.filter(({owner}) => from.includes(owner.name)) : all
  throw new InputError(
    `${option('from')} names ${quote(unknown)}, who has no part of this table. Its owners are ${names.map(quote).join(', ')}.`,
  )
}

function askedBy(header: Header, all: readonly ListedPart[]): readonly ListedPart[] {
  const hashes = header.manifests
  const asked = all.filter(({entry}) => hashes.includes(hashOf(entry.manifest)))
  if (asked.length === hashes.length) return asked
  throw new UnavailableError('The query was encoded for another version of the table. Ask again.', undefined, {
    code: 'TABLE_CHANGED',
  })
}

function withoutGrantFrom(parts: readonly {owner: Card}[], deed: string, code: RefusedError['code']): RefusedError {
  const facts = parts.map(({owner}) => `${quote(owner.name)} ${deed} its part of this table.`)
  return new RefusedError(`${facts.join(' ')} Name the parts to ask with ${option('from')}.`, {code})
}
