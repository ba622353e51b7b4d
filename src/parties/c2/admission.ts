/** C2's own checks. It takes nobody's word for a grant, a manifest or a seed: only an owner's signature. */
import {hashOf, hashOfBytes, toBytes} from '../../base/document.js'
import {InputError, RefusedError, UnavailableError} from '../../base/errors.js'
import {mostPartitions} from '../../search/partitions/partitioning.js'
import type {Plan} from '../../search/query/plan.js'
import {queryShareBytes} from '../../search/query/shares.js'
import {allowedPlan} from '../../trust/access/allowed-plan.js'
import {fingerprintOf} from '../../trust/access/card.js'
import type {AccessList} from '../../trust/access/catalogue.js'
import {isIssuedBy, ownerOf} from '../../trust/access/deployment.js'
import {noAccess, refuseIfExpired, type Grant} from '../../trust/access/grant.js'
import {checkSameTable, grantorOf, issuerOfPart} from '../../trust/access/parts.js'
import {
  hashOfTerms,
  isRecent,
  newTicket,
  openTicket,
  type Ticket,
  type TicketRequest,
} from '../../trust/access/ticket.js'
import type {AuditLogs} from '../../trust/audit/logs.js'
import type {AccessLists} from '../../trust/homes/access-lists.js'
import type {Enrolment} from '../../trust/homes/enrolment.js'
import {verdictOn, type OwnedPart} from '../ledger.js'
import type {QueryCredentials, TaskKind, TaskRequest} from '../messages.js'
import type {OpenTickets} from './open-tickets.js'

type ClaimedPart = QueryCredentials['parts'][number]

export interface AllowedTask {
  readonly ticket: Ticket
  readonly parts: readonly OwnedPart[]
  readonly plan: Plan
}

export class C2Admission {
  readonly #c2: Enrolment
  readonly #lists: AccessLists
  readonly #tickets: OpenTickets
  readonly #audit: AuditLogs

  constructor(c2: Enrolment, {lists, tickets, audit}: {lists: AccessLists; tickets: OpenTickets; audit: AuditLogs}) {
    this.#c2 = c2
    this.#lists = lists
    this.#tickets = tickets
    this.#audit = audit
  }

  /** A query starts on versions that C2's own lists name, and then keeps them. Each task checks the grants again. */
  async issueTicket(clientKey: string, request: TicketRequest): Promise<Ticket> {
    const {manifests} = request.header
    if (request.grants.length !== manifests.length) throw new InputError('The query needs one grant for each part.')
    for (const [at, grant] of request.grants.entries()) {
      const owner = this.#lists.cardOf(grantorOf(this.#c2.deployment, grant))
      if (!owner) throw unknownOwner()
      try {
        if (grant.client.identityKey !== clientKey || !isIssuedBy(this.#c2.deployment, grant, owner)) throw noAccess()
        refuseIfExpired(grant)
        checkListed(this.#lists.newestOf(owner.identityKey), grant, manifests[at]!)
      } catch (error) {
        const client = fingerprintOf(clientKey)
        if (error instanceof RefusedError) await this.#audit.of(owner).record({client, ...verdictOn(error)})
        throw error
      }
    }
    return newTicket(clientKey, request)
  }

  /** A refusal is recorded for each owner whose list came with the task. */
  async admit({credentials, job}: TaskRequest): Promise<AllowedTask> {
    const newest: AccessList[] = []
    try {
      for (const {list} of credentials.parts) newest.push(await this.#lists.learn(list))
      return this.#allow(credentials, job, newest)
    } catch (error) {
      if (!(error instanceof RefusedError)) throw error
      const verdict = {query: credentials.query, client: fingerprintOf(credentials.client), ...verdictOn(error)}
      for (const [at, list] of newest.entries()) {
        const {table, tableVersion} = credentials.parts[at]!.manifest
        await this.#audit.of(ownerOf(this.#c2.deployment, list)).record({...verdict, table, tableVersion})
      }
      throw error
    }
  }

  #allow(credentials: QueryCredentials, job: TaskKind, newest: readonly AccessList[]): AllowedTask {
    const ticket = openTicket(this.#c2.keyring, credentials.ticket)
    if (ticket?.client !== credentials.client) throw new RefusedError('C2 gave this client no such ticket.')
    if (hashOfTerms(ticket) !== credentials.terms) {
      throw new RefusedError('The client sent the two servers different headers.')
    }
    const parts = credentials.parts.map((part, at) => this.#allowPart(part, newest[at]!, ticket, job))
    // C1 has admitted the query under these grants. Under others, C2's shares would be of another view.
    if (hashOf(parts.map(({grant}) => hashOf(grant))) !== hashOf(ticket.grants)) throw outdated()
    const manifests = parts.map(({manifest}) => manifest)
    checkSameTable(this.#c2.deployment, manifests)
    const plan = allowedPlan(ticket.header, parts)
    if (toBytes(ticket.share).length !== queryShareBytes(plan)) {
      throw new InputError("C2's share of the query does not fit its header.")
    }

    const isWhole = job.from === 'table' && job.to === 'client' && job.deal === undefined
    if (!isWhole && !ticket.header.partitions) throw new RefusedError('This query was not admitted in partitions.')
    // Only the table is dealt: dealing a partition again would get under the least size.
    const mostDealt = job.from === 'table' && job.to === 'sealedRows' ? mostPartitions(ticket.header, manifests[0]!) : 0
    if (job.deal !== undefined && job.deal > mostDealt) {
      throw new RefusedError('C1 asked for more partitions than the query and the owner allow.')
    }
    if (!ticket.header.partitions) this.#tickets.spend(ticket)
    return {ticket, parts, plan}
  }

  #allowPart(part: ClaimedPart, newest: AccessList, ticket: Ticket, job: TaskKind): OwnedPart {
    const {list, manifest, grant, sealedSeed} = part
    if (newest.serial === list.serial && newest.signature !== list.signature) {
      throw new RefusedError('C1 and C2 hold different access lists with one serial: a home was restored.')
    }
    const owner = issuerOfPart(this.#c2.deployment, part)
    if (owner?.identityKey !== ownerOf(this.#c2.deployment, list).identityKey) throw noAccess()
    const isListed = list.manifests.includes(hashOf(manifest)) && list.grants.includes(hashOf(grant))
    if (!isListed || !isInForce(newest, grant)) throw noAccess()
    // A client may keep its ticket, and a C1 that was restored still has the version that it names.
    if (job.from === 'table' && !newest.manifests.includes(hashOf(manifest)) && !isRecent(ticket)) throw outdated()
    if (hashOfBytes(toBytes(sealedSeed)) !== manifest.segments[0].sealedSeed) {
      throw new RefusedError('The seed from C1 is not the one that the manifest names.')
    }
    return {owner, manifest, grant}
  }
}

/** A grant that is newer than C2's list was given while C2 was down. C1 brings its list with the first task. */
function checkListed(newest: AccessList | undefined, grant: Grant, manifest: string): void {
  if (!newest || (grant.serial ?? grant.number) > newest.serial) return
  if (!isInForce(newest, grant)) throw noAccess()
  // No owner told C2 of its lists in format 1, so C2 may know the grant and not yet the table's version.
  const isCurrent = newest.version === 1 || newest.manifests.includes(manifest)
  if (!isCurrent || !newest.grants.includes(hashOf(grant))) throw outdated()
}

/** Whether the grant stands, as it is or signed again. */
const isInForce = ({grants, grantNumbers}: AccessList, grant: Grant) =>
  grantNumbers?.includes(grant.number) ?? grants.includes(hashOf(grant))

const outdated = () =>
  new UnavailableError(
    'The query was encoded for another version of the table, or of the grant. Ask again. If this lasts, C1 was ' +
      'restored from a back-up, and the owner must run "skyline owner list".',
    'client',
    {code: 'TABLE_CHANGED'},
  )

const unknownOwner = () =>
  new UnavailableError(
    'C2 has not heard of the owner that gave this grant. Any command of that owner, such as "skyline owner list", tells it.',
    'owner',
  )
