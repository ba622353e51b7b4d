/** C2, the server that holds the private key: what it answers to clients, C1, the owner and its own replicas. */
import {fingerprintOf} from '../../trust/access/card.js'
import type {TicketRequest} from '../../trust/access/ticket.js'
import {OtSetup} from '../../mpc/crypto/ot/setup.js'
import type {Decryptor} from '../../mpc/crypto/paillier/decryptor.js'
import type {PrivateKey} from '../../mpc/crypto/paillier/private-key.js'
import {PaillierThreads} from '../../mpc/crypto/paillier/threads.js'
import {RefusedError} from '../../base/errors.js'
import type {Channel, ChannelStream} from '../../net/channel/channel.js'
import {AuditLog, outcomeOf} from '../../trust/audit/log.js'
import {auditRequestShape} from '../../trust/audit/messages.js'
import {echo} from '../link.js'
import {sendStatus, STATUS_REQUEST, statusRequestShape} from '../status.js'
import type {Log} from '../../base/log.js'
import type {Endpoint} from '../endpoint.js'
import {C1_TO_C2, CLIENT_TO_C2, TICKET} from '../messages.js'
import {OWNER_TO_C2} from '../owner/messages.js'
import {C2OtsAhead} from '../ots-ahead.js'
import {RequestRouter, type ShortRequest, type Server} from '../request-router.js'
import {C2Admission} from './admission.js'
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
  readonly #context: C2Context
  readonly #otSetups = new WeakMap<Channel, ChannelOtState>()

  constructor(c2: Endpoint, {threads, log, decryptorOf}: C2Settings) {
    this.router = new RequestRouter(c2, log)
    this.#threads = new PaillierThreads(threads)
    const audit = new AuditLog(c2, log)
    const admission = new C2Admission(c2, {onNewList: ({serial}) => audit.recordList(serial)})
    this.#owner = new C2OwnerRequests(c2, {
      router: this.router,
      admission,
      log,
      decryptorOf: key => decryptorOf(key, this.#threads),
    })
    this.#context = {keyring: c2.keyring, admission, audit, keys: this.#owner.keys, log}
  }

  async open(signal: AbortSignal): Promise<void> {
    await this.#owner.open()
    signal.throwIfAborted()
    await this.router.listen('c2', (stream, channel) => this.#route(stream, channel))
  }

  async close(): Promise<void> {
    await Promise.all([this.#owner.close(), this.router.close(), this.#threads.close()])
    await this.#context.audit.settled()
  }

  async #route(stream: ChannelStream, channel: Channel): Promise<C2Task | ShortRequest> {
    const status = () => sendStatus(stream)
    switch (channel.peer.party) {
      case 'c1': {
        const request = await FROM_C1.receive(stream)
        if (request.type === 'status') return status
        if (request.type === 'echo') return () => echo(stream)
        const pending = this.#otSetups.get(channel) ?? new ChannelOtState()
        this.#otSetups.set(channel, pending)
        if (request.type === 'link') return () => pending.open(stream)
        if (request.type === 'ahead') return pending.ahead.make(stream, pending.otSetup)
        const otSetup = request.ahead === undefined ? pending.otSetup : pending.ahead.handOver(request.ahead)
        return new C2Task(this.#context, stream, otSetup, request)
      }
      case 'client': {
        const request = await FROM_CLIENT.receive(stream)
        return request.type === 'status' ? status : () => this.#issueTicket(channel, stream, request.application)
      }
      case 'owner': {
        const request = await FROM_OWNER.receive(stream)
        if (request.type === 'audit') return () => this.#context.audit.send(stream, request.since)
        return request.type === 'status' ? status : () => this.#owner.handle(request, stream)
      }
      default:
        await STATUS_REQUEST.receive(stream)
        return status
    }
  }

  async #issueTicket(channel: Channel, stream: ChannelStream, application: TicketRequest): Promise<void> {
    const {admission, audit} = this.#context
    const {key} = channel.peer
    try {
      const ticket = admission.issueTicket(key, application)
      this.router.keep(channel)
      await TICKET.send(stream, ticket)
    } catch (error) {
      if (error instanceof RefusedError) await audit.record({client: fingerprintOf(key), outcome: outcomeOf(error)})
      throw error
    }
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

  async open(stream: ChannelStream): Promise<void> {
    if (!this.#settle) throw new RefusedError('This channel has run its base OTs already.')
    this.#settle(OtSetup.open(stream, 'c2'))
    this.#settle = undefined
    await this.otSetup
  }
}
