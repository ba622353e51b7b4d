/** C2's own checks. It takes nobody's word for a grant, a manifest or a seed: only the owner's signature. */
import {accessListShape, type AccessList} from '../../access/catalogue.js'
import {isIssuedBy} from '../../access/deployment.js'
import {hashOf, hashOfBytes, toBytes} from '../../access/document.js'
import {noAccess, refuseIfExpired} from '../../access/grant.js'
import {planOf} from '../../access/allowed-plan.js'
import {openTicket, sealTicket, type TicketRequest, type Ticket} from '../../access/ticket.js'
import type {Plan} from '../../query/plan.js'
import {queryShareBytes} from '../../query/shares.js'
import {InputError, RefusedError} from '../../errors.js'
import {mostPartitions} from '../../partitions/partitioning.js'
import type {Enrolment} from '../enrolment.js'
import {FILES, load, save} from '../home.js'
import type {TaskRequest} from '../messages.js'
import {Mutex} from '../mutex.js'

export class C2Admission {
  readonly #c2: Enrolment
  readonly #saves = new Mutex()
  /** Kept on disk, so that not even a C1 restored from a back-up brings back a grant that C2 has seen revoked. */
  #newest: AccessList | undefined

  readonly #onNewList: ((list: AccessList) => void) | undefined

  constructor(c2: Enrolment, {onNewList}: {onNewList?: (list: AccessList) => void} = {}) {
    this.#onNewList = onNewList
    this.#c2 = c2
  }

  async open(): Promise<void> {
    this.#newest = await load(this.#c2.home, FILES.accessList, accessListShape)
  }

  /** Whether the grant is still in force and allows the query is checked with each task, against what C1 then brings. */
  issueTicket(clientKey: string, application: TicketRequest): string {
    const {deployment, keyring} = this.#c2
    const {grant} = application
    if (grant.client.identityKey !== clientKey || !isIssuedBy(deployment, grant)) throw noAccess()
    refuseIfExpired(grant)
    return sealTicket(keyring, application)
  }

  async admit({brief, job}: TaskRequest): Promise<{ticket: Ticket; plan: Plan}> {
    const {list, manifest} = brief
    if (!isIssuedBy(this.#c2.deployment, list)) throw new RefusedError("The access list from C1 is not the owner's.")
    const newest = await this.#learn(list)

    const ticket = openTicket(this.#c2.keyring, brief.ticket)
    if (ticket?.grant.client.identityKey !== brief.client) throw new RefusedError('C2 gave this client no such ticket.')
    if (hashOf(ticket.header) !== brief.header) {
      throw new RefusedError('The client sent the two servers different headers.')
    }
    // The manifest may be gone from the newest list: a running query keeps its version.
    if (!newest.grants.includes(hashOf(ticket.grant)) || !list.manifests.includes(ticket.header.manifest))
      throw noAccess()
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

  #learn(list: AccessList): Promise<AccessList> {
    return this.#saves.take(async () => {
      if (this.#newest && this.#newest.serial > list.serial) return this.#newest
      if (this.#newest?.signature !== list.signature) {
        await save(this.#c2.home, FILES.accessList, list)
        this.#onNewList?.(list)
      }
      return (this.#newest = list)
    })
  }
}
