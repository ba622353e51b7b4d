/** C2, the server that holds the private key: what it answers to clients, C1, the owner and its own replicas. */
import {OtSetup} from '../../crypto/ot/setup.js'
import type {Decryptor} from '../../crypto/paillier/decryptor.js'
import type {PrivateKey} from '../../crypto/paillier/private-key.js'
import {PaillierThreads} from '../../crypto/paillier/threads.js'
import {RefusedError} from '../../errors.js'
import type {Channel, Stream} from '../../channel/channel.js'
import type {Log} from '../log.js'
import type {Endpoint} from '../endpoint.js'
import {C1_TO_C2, CLIENT_TO_C2, TICKET} from '../messages.js'
import {OWNER_TO_C2} from '../owner/messages.js'
import {RequestRouter, type ShortRequest, type Server} from '../request-router.js'
import {C2Admission} from './admission.js'
import {C2OwnerRequests} from './owner-requests.js'
import {C2Task, type C2Context} from './task.js'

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
  readonly #links = new WeakMap<Channel, PendingLink>()

  constructor(c2: Endpoint, {threads, log, decryptorOf}: C2Settings) {
    this.router = new RequestRouter(c2, log)
    this.#threads = new PaillierThreads(threads)
    const admission = new C2Admission(c2)
    this.#owner = new C2OwnerRequests(c2, {
      router: this.router,
      admission,
      log,
      decryptorOf: key => decryptorOf(key, this.#threads),
    })
    this.#context = {keyring: c2.keyring, admission, keys: this.#owner.keys, log}
  }

  async open(signal: AbortSignal): Promise<void> {
    await this.#owner.open()
    signal.throwIfAborted()
    await this.router.listen('c2', (stream, channel) => this.#route(stream, channel))
  }

  async close(): Promise<void> {
    await Promise.all([this.#owner.close(), this.router.close(), this.#threads.close()])
  }

  async #route(stream: Stream, channel: Channel): Promise<C2Task | ShortRequest> {
    switch (channel.peer.party) {
      case 'c1': {
        const request = await C1_TO_C2.receive(stream)
        const pending = this.#links.get(channel) ?? new PendingLink()
        this.#links.set(channel, pending)
        return request.type === 'task'
          ? new C2Task(this.#context, stream, pending.link, request)
          : () => pending.open(stream)
      }
      case 'client': {
        const {application} = await CLIENT_TO_C2.receive(stream)
        return async () => TICKET.send(stream, this.#context.admission.issueTicket(channel.peer.key, application))
      }
      case 'owner': {
        const request = await OWNER_TO_C2.receive(stream)
        return () => this.#owner.handle(request, stream)
      }
      default:
        throw new RefusedError('C2 answers only C1, clients and the owner here.')
    }
  }
}

/** A channel's base OTs, which its first task may have to wait for. */
class PendingLink {
  readonly link: Promise<OtSetup>
  #settle: ((link: Promise<OtSetup>) => void) | undefined

  constructor() {
    this.link = new Promise(resolve => (this.#settle = resolve))
    // The errand that opens it reports a failure, even if no task is waiting.
    this.link.catch(() => undefined)
  }

  async open(stream: Stream): Promise<void> {
    if (!this.#settle) throw new RefusedError('This channel has run its base OTs already.')
    this.#settle(OtSetup.open(stream, 'c2'))
    this.#settle = undefined
    await this.link
  }
}
