/** C1's checks on a client: its grant in the newest catalogue, the table's modes, and its quota. Those verdicts are audited. */
import {fingerprintOf} from '../../access/card.js'
import {grantOf, listingOf, type Catalogue, type Listing} from '../../access/catalogue.js'
import {hasExpired, noAccess, refuseIfExpired, type Grant} from '../../access/grant.js'
import {modeOf, planOf, type Header} from '../../access/header.js'
import type {Plan} from '../../engines/plan.js'
import {RefusedError} from '../../errors.js'
import type {Offer} from '../messages.js'
import type {AuditLog, Verdict} from './audit-log.js'

/** What one client may do under one catalogue. */
export class Gate {
  constructor(
    private readonly catalogue: Catalogue | undefined,
    private readonly audit: AuditLog,
    private readonly clientKey: string,
  ) {}

  /** One table, or with no name all that the client may query. */
  async offers(table: string | undefined): Promise<Offer[]> {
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
  async admit(table: string, header: Header): Promise<{listing: Listing; plan: Plan}> {
    const {listing, grant} = await this.#access(table)
    const attempt = {...this.#attempt(listing, grant), mode: modeOf(header)}
    if (!listing.manifest.modes.includes(attempt.mode))
      await this.audit.record({...attempt, outcome: 'mode not allowed'})
    const plan = planOf(header, listing.manifest, grant)
    if ((await this.audit.record({...attempt, outcome: 'admitted'}, grant.quota)) === 'admitted') return {listing, plan}
    throw new RefusedError(`This client's quota of ${grant.quota!} a day is spent. It starts again at 00:00 UTC.`)
  }

  async #access(table: string): Promise<{listing: Listing; grant: Grant}> {
    const listing = listingOf(this.catalogue, table)
    const grant = listing && grantOf(this.catalogue, listing, this.clientKey)
    if (!listing || !grant) {
      await this.audit.record({...this.#attempt(listing), outcome: 'no grant'})
      throw noAccess()
    }
    if (hasExpired(grant)) await this.audit.record({...this.#attempt(listing, grant), outcome: 'grant expired'})
    refuseIfExpired(grant)
    return {listing, grant}
  }

  #attempt(listing?: Listing, grant?: Grant): Omit<Verdict, 'outcome'> {
    const {table, tableVersion} = listing?.manifest ?? {}
    return {client: fingerprintOf(this.clientKey), name: grant?.client.name, grant: grant?.number, table, tableVersion}
  }
}

const offerOf = ({manifest, schema}: Listing, grant: Grant): Offer => ({manifest, schema, grant})
