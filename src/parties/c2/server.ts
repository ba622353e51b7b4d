/** C2, the server that holds the private key: what it answers to clients, C1, the owner and its own replicas. */
import {sealTicket, type TicketRequest} from '../../trust/access/ticket.js'
import {OtSetup} from '../../mpc/crypto/ot/setup.js'
import type {Decryptor} from '../../mpc/crypto/paillier/decryptor.js'
import type {PrivateKey} from '../../mpc/crypto/paillier/private-key.js'
import {PaillierThreads} from '../../mpc/crypto/paillier/threads.js'
import {RefusedError} from '../../base/errors.js'
import type {Channel, ChannelStream} from '../../net/channel/channel.js'
import {AuditLogs} from '../../trust/audit/logs.js'
import {auditRequestShape} from '../../trust/audit/messages.js'
import {Ledger} from '../ledger.js'
import {echo} from '../link.js'
import {sendStatus, STATUS_REQUEST, statusRequestShape} from '../status.js'
import type {Log} from '../../base/log.js'
import type {Endpoint} from '../endpoint.js'
import {C1_TO_C2, CLIENT_TO_C2, TICKET} from '../messages.js'
import {OWNER_TO_C2} from '../owner/messages.js'
import {C2OtsAhead} from '../ots-ahead.js'
import {PeerGuard} from '../peer-guard.js'
import {RequestRouter, type ShortRequest, type Server} from '../request-router.js'
import {C2Admission} from './admission.js'
import {OpenTickets} from './open-tickets.js'
import {C2OwnerRequests} from './owner-requests.js'
import {C2Task, type C2Context} from './task.js'

const FROM_C1 = C1_TO_C2.or(statusRequestShape)
const FROM_CLIENT = CLIENT_TO_C2.or(statusRequestShape)
const FROM_OWNER = OWNER_TO_C2.or(auditRequestShape).or(statusRequestShape)

export interface C2Settings {
  readonly threads: number
  readonly log: Log
  readonly decryptorOf: (key: PrivateKey, threads: PaillierThreads) => Decryptor
}

export class C2Server implements Server<C2Task> {
  readonly router: RequestRouter<C2Task>
  readonly #threads: PaillierThreads
  readonly #owner: C2OwnerRequests
  readonly #audit: AuditLogs
  readonly #context: C2Context
  /** The channels from C1 that have asked for OTs. */
  readonly #otSetups = new Map<Channel, ChannelOtState>()

  constructor(c2: Endpoint, {threads, log, decryptorOf}: C2Settings) {
    this.router = new RequestRouter(c2, log)
    this.#threads = new PaillierThreads(threads)
    this.#owner = new C2OwnerRequests(c2, {
      router: this.router,
      log,
      decryptorOf: key => decryptorOf(key, this.#threads),
    })
    const {lists, keys} = this.#owner
    const [audit, tickets] = [(this.#audit = new AuditLogs(c2, log)), new OpenTickets()]
    lists.subscribe(({serial}, owner) => audit.of(owner).recordList(serial))
    c2.recogniseOwners(key => lists.cardOf(key) !== undefined)
    const guard = new PeerGuard(c2.home, 'c1', {
      log,
      audit: check => audit.recordCheck(check),
      stop: reason => {
        tickets.failAll(reason)
        for (const channel of this.#otSetups.keys()) void channel.close(reason)
      },
    })
    const admission = new C2Admission(c2, {lists, tickets, audit})
    this.#context = {keyring: c2.keyring, admission, tickets, ledger: new Ledger(audit), keys, guard, log}
  }

  get refusesPeer(): boolean {
    return this.#context.guard.refusal !== undefined
  }

  async open(signal: AbortSignal): Promise<void> {
    await this.#owner.open()
    for (const [identityKey, {serial}] of this.#owner.lists.all) this.#audit.of({identityKey}).recordList(serial)
    await this.#context.guard.read()
    signal.throwIfAborted()
    await this.router.listen('c2', (stream, channel) => this.#route(stream, channel))
  }

  async close(): Promise<void> {
    await Promise.all([this.#owner.close(), this.router.close(), this.#threads.close()])
    await Promise.all([this.#context.guard.close(), this.#context.ledger.written()])
    await this.#audit.settled()
  }

  async #route(stream: ChannelStream, channel: Channel): Promise<C2Task | ShortRequest> {
    const {guard, keys} = this.#context
    const status = () => sendStatus(stream, guard, {holdsOldKey: keys.holdsOldPaillierKey})
    switch (channel.peer.party) {
      case 'c1': {
        const request = await FROM_C1.receive(stream)
        if (request.type === 'status') return status
        if (request.type === 'echo') return () => echo(stream)
        // An operator who has just cleared C1 need not wait for the guard's next look.
        if (guard.refusal) await guard.refuseIfCaught()
        const ots = this.#otsOf(channel)
        if (request.type === 'link') return () => ots.open(stream, guard)
        if (request.type === 'ahead') return ots.ahead.make(stream, ots.otSetup)
        const otSetup = request.ahead === undefined ? ots.otSetup : ots.ahead.handOver(request.ahead)
        return new C2Task(this.#context, stream, request, otSetup)
      }
      case 'client': {
        const request = await FROM_CLIENT.receive(stream)
        return request.type === 'status' ? status : () => this.#issueTicket(channel, stream, request.query)
      }
      case 'owner': {
        const [request, identityKey] = [await FROM_OWNER.receive(stream), channel.peer.key]
        if (request.type === 'audit') return () => this.#audit.of({identityKey}).send(stream, request.since)
        return request.type === 'status' ? status : () => this.#owner.handle(request, stream, identityKey)
      }
      default:
        await STATUS_REQUEST.receive(stream)
        return status
    }
  }

  #otsOf(channel: Channel): ChannelOtState {
    if (!this.#otSetups.has(channel)) {
      this.#otSetups.set(channel, new ChannelOtState())
      void channel.ended.then(() => this.#otSetups.delete(channel))
    }
    return this.#otSetups.get(channel)!
  }

  async #issueTicket(channel: Channel, stream: ChannelStream, request: TicketRequest): Promise<void> {
    const {admission, tickets, guard, keyring} = this.#context
    const ticket = await admission.issueTicket(channel.peer.key, request)
    await guard.refuseIfCaught()
    this.router.keep(channel, stream)
    const held = ticket.header.partitions ? undefined : tickets.hold(ticket, stream)
    await Promise.all([TICKET.send(stream, sealTicket(keyring, ticket)), held])
  }
}

/** A channel's base OTs, which its first task may have to wait for. */
class ChannelOtState {
  readonly otSetup: Promise<OtSetup>
  readonly ahead = new C2OtsAhead()
  #settle: ((otSetup: Promise<OtSetup>) => void) | undefined

  constructor() {
    this.otSetup = new Promise(resolve => (this.#settle = resolve))
    // The request that opens it reports a failure, even if no task is waiting.
    this.otSetup.catch(() => undefined)
  }

  async open(stream: ChannelStream, guard: PeerGuard): Promise<void> {
    if (!this.#settle) throw new RefusedError('This channel has run its base OTs already.')
    this.#settle(OtSetup.open(stream, 'c2', error => guard.judge(error)))
    this.#settle = undefined
    await this.otSetup
  }
}
