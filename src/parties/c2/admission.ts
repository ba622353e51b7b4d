/** C2's own checks. It takes nobody's word for a grant, a manifest or a seed: only the owner's signature. */
import {accessListShape, type AccessList} from '../../trust/access/catalogue.js'
import {isIssuedBy} from '../../trust/access/deployment.js'
import {hashOf, hashOfBytes, toBytes} from '../../base/document.js'
import {noAccess, refuseIfExpired, type Grant} from '../../trust/access/grant.js'
import {planOf} from '../../trust/access/allowed-plan.js'
import {isRecent, openTicket, sealTicket, type TicketRequest, type Ticket} from '../../trust/access/ticket.js'
import type {Plan} from '../../search/query/plan.js'
import {queryShareBytes} from '../../search/query/shares.js'
import {InputError, RefusedError, UnavailableError} from '../../base/errors.js'
import {mostPartitions} from '../../search/partitions/partitioning.js'
import type {Enrolment} from '../../trust/homes/enrolment.js'
import {FILES, load, save} from '../../trust/homes/home.js'
import type {TaskRequest} from '../messages.js'
import {Mutex} from '../../base/mutex.js'

type ListListener = (list: AccessList) => void

export class C2Admission {
  readonly #c2: Enrolment
  readonly #saves = new Mutex()
  readonly #listeners: ((list: AccessList) => unknown)[]
  /** Kept on disk, so that not even a C1 restored from a back-up brings back a grant that C2 has seen revoked. */
  #newest: AccessList | undefined

  constructor(c2: Enrolment, {onNewList}: {onNewList?: ListListener} = {}) {
    this.#c2 = c2
    this.#listeners = onNewList ? [onNewList] : []
  }

  get newest(): AccessList | undefined {
    return this.#newest
  }

  async open(): Promise<void> {
    this.#newest = await load(this.#c2.home, FILES.accessList, accessListShape)
  }

  /** A list counts as learnt only once the listener has resolved. */
  subscribe(listener: (list: AccessList) => Promise<void>): void {
    this.#listeners.push(listener)
  }

  /** Resolves with the newest list, once it is on disk. Of two lists with one serial, the first stands. */
  async learn(list: AccessList): Promise<AccessList> {
    if (!isIssuedBy(this.#c2.deployment, list)) throw new RefusedError("That access list is not the owner's.")
    return this.#saves.take(async () => {
      if (this.#newest && this.#newest.serial >= list.serial) return this.#newest
      await save(this.#c2.home, FILES.accessList, list)
      this.#newest = list
      for (const listener of this.#listeners) await listener(list)
      return list
    })
  }

  /** A query starts on a version that C2's own list names, and then keeps it. Each task checks the grant again. */
  issueTicket(clientKey: string, request: TicketRequest): string {
    const {deployment, keyring} = this.#c2
    const {grant, header} = request
    if (grant.client.identityKey !== clientKey || !isIssuedBy(deployment, grant)) throw noAccess()
    refuseIfExpired(grant)
    const newest = this.#newest
    // A grant that is newer than C2's list was given while C2 was down. C1 brings its list with the first task.
    if (newest && (grant.serial ?? grant.number) <= newest.serial) {
      if (!isInForce(newest, grant)) throw noAccess()
      // No owner told C2 of its lists in format 1, so C2 may know the grant and not yet the table's version.
      const isCurrent = newest.version === 1 || newest.manifests.includes(header.manifest)
      if (!isCurrent || !newest.grants.includes(hashOf(grant))) throw outdated()
    }
    return sealTicket(keyring, request)
  }

  async admit({brief, job}: TaskRequest): Promise<{ticket: Ticket; plan: Plan}> {
    const {list, manifest} = brief
    const newest = await this.learn(list)
    if (newest.serial === list.serial && newest.signature !== list.signature) {
      throw new RefusedError('C1 and C2 hold different access lists with one serial: a home was restored.')
    }

    const ticket = openTicket(this.#c2.keyring, brief.ticket)
    if (ticket?.grant.client.identityKey !== brief.client) throw new RefusedError('C2 gave this client no such ticket.')
    if (hashOf(ticket.header) !== brief.header) {
      throw new RefusedError('The client sent the two servers different headers.')
    }
    if (!isInForce(newest, ticket.grant) || !list.manifests.includes(ticket.header.manifest)) throw noAccess()
    // A client may keep its ticket, and a C1 that was restored still has the version that it names.
    const isCurrent = newest.manifests.includes(ticket.header.manifest)
    if (job.from === 'table' && !isCurrent && !isRecent(ticket)) throw outdated()
    // C1 has admitted the query under this list's grant. Under another, C2's shares would be of another view.
    if (!list.grants.includes(hashOf(ticket.grant))) throw outdated()
    if (ticket.grant.tableId !== manifest.tableId) throw noAccess()
    const plan = planOf(ticket.header, manifest, ticket.grant)
    if (toBytes(ticket.share).length !== queryShareBytes(plan)) {
      throw new InputError("C2's share of the query does not fit its header.")
    }
    if (hashOfBytes(toBytes(brief.sealedSeed)) !== manifest.segments[0].sealedSeed) {
      throw new RefusedError('The seed from C1 is not the one that the manifest names.')
    }
    const whole = job.from === 'table' && job.to === 'client' && job.deal === undefined
    if (!whole && !ticket.header.partitions) throw new RefusedError('This query was not admitted in partitions.')
    // Only the table is dealt: dealing a partition again would get under the least size.
    const mostDealt = job.from === 'table' && job.to === 'parcels' ? mostPartitions(ticket.header, manifest) : 0
    if (job.deal !== undefined && job.deal > mostDealt) {
      throw new RefusedError('C1 asked for more partitions than the query and the owner allow.')
    }
    return {ticket, plan}
  }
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
