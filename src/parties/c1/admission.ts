/** C1's checks on a client: its grant in the newest catalogue, the table's modes, and its quota. Those verdicts are audited. */
import {planOf} from '../../trust/access/allowed-plan.js'
import type {Verdict} from '../../trust/audit/entries.js'
import {fingerprintOf} from '../../trust/access/card.js'
import {grantOf, entryOf, schemaFor, type Catalogue, type CatalogueEntry} from '../../trust/access/catalogue.js'
import {hasExpired, noAccess, refuseIfExpired, type Grant} from '../../trust/access/grant.js'
import {RefusedError} from '../../base/errors.js'
import type {Header} from '../../search/query/header.js'
import {modeOf} from '../../search/query/modes.js'
import type {Plan} from '../../search/query/plan.js'
import {maxRowsOf, outcomeOf, type AuditLog} from '../../trust/audit/log.js'
import type {TableDescription} from '../messages.js'

interface Access {
  readonly listing: CatalogueEntry
  readonly grant: Grant
}

export interface AllowedQuery extends Access {
  readonly plan: Plan
}

/** What one client may do under one catalogue. */
export class C1Admission {
  constructor(
    private readonly catalogue: Catalogue | undefined,
    private readonly audit: AuditLog,
    private readonly clientKey: string,
  ) {}

  /** One table, or with no name all that the client may query. */
  async describe(table: string | undefined): Promise<TableDescription[]> {
    if (table !== undefined) return [await this.#descriptionOf(await this.#access(table))]
    const granted = (this.catalogue?.tables ?? []).flatMap(listing => {
      const grant = grantOf(this.catalogue, listing, this.clientKey)
      return grant && !hasExpired(grant) ? [{listing, grant}] : []
    })
    return Promise.all(granted.map(access => this.#descriptionOf(access)))
  }

  /** Throws unless the query could be admitted now. It charges nothing, so a query may wait between the two. */
  async check(table: string, header: Header): Promise<AllowedQuery> {
    const allowed = await this.#allowed(table, header)
    const asker = this.#asker(allowed.listing, allowed.grant)
    if ((await this.audit.used(asker)) < (allowed.grant.quota ?? Infinity)) return allowed
    await this.audit.record({...asker, mode: modeOf(header), outcome: 'quota spent'})
    throw quotaSpent(allowed.grant)
  }

  /** Charges the query to its grant, on disk, before it resolves. */
  async admit(query: string, table: string, header: Header): Promise<AllowedQuery> {
    const {listing, grant, plan} = await this.#allowed(table, header)
    const verdict = {...this.#asker(listing, grant), query, mode: modeOf(header), maxRows: maxRowsOf(plan)}
    const outcome = await this.audit.record({...verdict, outcome: 'admitted'}, grant.quota)
    if (outcome !== 'admitted') throw quotaSpent(grant)
    return {listing, grant, plan}
  }

  async #allowed(table: string, header: Header): Promise<AllowedQuery> {
    const {listing, grant} = await this.#access(table)
    try {
      return {listing, grant, plan: planOf(header, listing.manifest, grant)}
    } catch (error) {
      if (!(error instanceof RefusedError)) throw error
      const mode = modeOf(header)
      const outcome = listing.manifest.modes.includes(mode) ? outcomeOf(error) : 'mode not allowed'
      await this.audit.record({...this.#asker(listing, grant), mode, outcome})
      throw error
    }
  }

  async #access(table: string): Promise<Access> {
    const listing = entryOf(this.catalogue, table)
    const grant = listing && grantOf(this.catalogue, listing, this.clientKey)
    if (!listing || !grant) {
      await this.audit.record({...this.#asker(listing), outcome: 'no grant'})
      throw noAccess()
    }
    if (hasExpired(grant)) await this.audit.record({...this.#asker(listing, grant), outcome: 'grant expired'})
    refuseIfExpired(grant)
    return {listing, grant}
  }

  async #descriptionOf({listing, grant}: Access): Promise<TableDescription> {
    const used = grant.quota === undefined ? undefined : await this.audit.used(this.#asker(listing, grant))
    return {manifest: listing.manifest, schema: schemaFor(listing, grant), grant, used}
  }

  #asker(listing?: CatalogueEntry, grant?: Grant): Omit<Verdict, 'outcome'> {
    const {table, tableVersion} = listing?.manifest ?? {}
    return {client: fingerprintOf(this.clientKey), name: grant?.client.name, grant: grant?.number, table, tableVersion}
  }
}

const quotaSpent = ({quota}: Grant) =>
  new RefusedError(`This client's quota of ${quota!} a day is spent. It starts again at 00:00 UTC.`, {
    code: 'QUOTA_SPENT',
  })
