/** C1's checks on a client: its grant in the newest catalogue, the table's modes, and its quota. Those verdicts are audited. */
import {fingerprintOf} from '../../access/card.js'
import {grantOf, entryOf, schemaFor, type Catalogue, type CatalogueEntry} from '../../access/catalogue.js'
import {hasExpired, noAccess, refuseIfExpired, type Grant} from '../../access/grant.js'
import {modeOf} from '../../query/modes.js'
import {planOf} from '../../access/allowed-plan.js'
import {type Header} from '../../query/header.js'
import type {Plan} from '../../query/plan.js'
import {RefusedError} from '../../errors.js'
import type {TableDescription} from '../messages.js'
import type {AuditLog, AuditedQuery} from './audit-log.js'

/** What one client may do under one catalogue. */
export class C1Admission {
  constructor(
    private readonly catalogue: Catalogue | undefined,
    private readonly audit: AuditLog,
    private readonly clientKey: string,
  ) {}

  /** One table, or with no name all that the client may query. */
  async describe(table: string | undefined): Promise<TableDescription[]> {
    if (table !== undefined) {
      const {listing, grant} = await this.#access(table)
      return [offerOf(listing, grant)]
    }
    return (this.catalogue?.tables ?? []).flatMap(listing => {
      const grant = grantOf(this.catalogue, listing, this.clientKey)
      return grant && !hasExpired(grant) ? [offerOf(listing, grant)] : []
    })
  }

  /** Charges the query to its grant, on disk, before it resolves. */
  async admit(table: string, header: Header): Promise<{listing: CatalogueEntry; plan: Plan}> {
    const {listing, grant} = await this.#access(table)
    const attempt = {...this.#attempt(listing, grant), mode: modeOf(header)}
    if (!listing.manifest.modes.includes(attempt.mode))
      await this.audit.record({...attempt, outcome: 'mode not allowed'})
    const plan = planOf(header, listing.manifest, grant)
    if ((await this.audit.record({...attempt, outcome: 'admitted'}, grant.quota)) === 'admitted') return {listing, plan}
    throw new RefusedError(`This client's quota of ${grant.quota!} a day is spent. It starts again at 00:00 UTC.`, {
      code: 'QUOTA_SPENT',
    })
  }

  async #access(table: string): Promise<{listing: CatalogueEntry; grant: Grant}> {
    const listing = entryOf(this.catalogue, table)
    const grant = listing && grantOf(this.catalogue, listing, this.clientKey)
    if (!listing || !grant) {
      await this.audit.record({...this.#attempt(listing), outcome: 'no grant'})
      throw noAccess()
    }
    if (hasExpired(grant)) await this.audit.record({...this.#attempt(listing, grant), outcome: 'grant expired'})
    refuseIfExpired(grant)
    return {listing, grant}
  }

  #attempt(listing?: CatalogueEntry, grant?: Grant): Omit<AuditedQuery, 'outcome'> {
    const {table, tableVersion} = listing?.manifest ?? {}
    return {client: fingerprintOf(this.clientKey), name: grant?.client.name, grant: grant?.number, table, tableVersion}
  }
}

const offerOf = (listing: CatalogueEntry, grant: Grant): TableDescription => ({
  manifest: listing.manifest,
  schema: schemaFor(listing, grant),
  grant,
})
