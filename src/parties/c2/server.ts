/** C2, the server that holds the private key: what it answers to clients, C1, the owner and its own replicas. */
import {Link} from '../../crypto/ot/link.js'
import type {Decryptor} from '../../crypto/paillier/decryptor.js'
import type {PrivateKey} from '../../crypto/paillier/private-key.js'
import {Threads} from '../../crypto/paillier/threads.js'
import {RefusedError} from '../../errors.js'
import type {Channel, Stream} from '../../transport/channel.js'
import {FolderHome} from '../home.js'
import type {Log} from '../log.js'
import type {Member} from '../member.js'
import {ACK, C1_TO_C2, CLIENT_TO_C2, OWNER_TO_C2, TICKET} from '../messages.js'
import {Reception, type Errand, type Server} from '../reception.js'
import {Gate} from './gate.js'
import {KeyKeeper} from './key-keeper.js'
import {C2Task, type Bench} from './task.js'

export interface C2Settings {
  readonly threads: number
  readonly log: Log
  readonly decryptorOf: (key: PrivateKey, threads: Threads) => Decryptor
}

export class C2Server implements Server<C2Task> {
  readonly reception: Reception<C2Task>
  readonly #threads: Threads
  readonly #keeper: KeyKeeper
  readonly #bench: Bench
  readonly #mayHaveReplicas: boolean
  readonly #links = new WeakMap<Channel, PendingLink>()

  constructor(c2: Member, {threads, log, decryptorOf}: C2Settings) {
    this.reception = new Reception(c2, log)
    this.#threads = new Threads(threads)
    this.#keeper = new KeyKeeper(c2, async key => {
      await this.reception.listen('c2-key', (stream, channel) => this.#routeReplica(stream, channel))
      return decryptorOf(key, this.#threads)
    })
    this.#bench = {keyring: c2.keyring, gate: new Gate(c2), keeper: this.#keeper, log}
    this.#mayHaveReplicas = c2.home instanceof FolderHome
  }

  async open(signal: AbortSignal): Promise<void> {
    await Promise.all([this.#bench.gate.open(), this.#keeper.open()])
    signal.throwIfAborted()
    await this.reception.listen('c2', (stream, channel) => this.#route(stream, channel))
    if (this.#mayHaveReplicas) void this.#keeper.seek()
  }

  async close(): Promise<void> {
    this.#keeper.stopSeeking()
    await Promise.all([this.reception.close(), this.#threads.close()])
  }

  async #route(stream: Stream, channel: Channel): Promise<C2Task | Errand> {
    switch (channel.peer.party) {
      case 'c1': {
        const request = await C1_TO_C2.receive(stream)
        const pending = this.#links.get(channel) ?? new PendingLink()
        this.#links.set(channel, pending)
        return request.type === 'task'
          ? new C2Task(this.#bench, stream, pending.link, request)
          : () => pending.open(stream)
      }
      case 'client': {
        const {application} = await CLIENT_TO_C2.receive(stream)
        return async () => TICKET.send(stream, this.#bench.gate.issueTicket(channel.peer.key, application))
      }
      case 'owner':
        await OWNER_TO_C2.receive(stream)
        return () => this.#keeper.receive(stream).then(() => ACK.send(stream, {}))
      default:
        throw new RefusedError('C2 answers only C1, clients and the owner here.')
    }
  }

  async #routeReplica(stream: Stream, {peer}: Channel): Promise<Errand> {
    if (peer.party !== 'c2') throw new RefusedError('Only a replica of C2 may ask for its key.')
    await ACK.receive(stream)
    return () => this.#keeper.lend(stream)
  }
}

/** A channel's base OTs, which its first task may have to wait for. */
class PendingLink {
  readonly link: Promise<Link>
  #settle: ((link: Promise<Link>) => void) | undefined

  constructor() {
    this.link = new Promise(resolve => (this.#settle = resolve))
    // The errand that opens it reports a failure, even if no task is waiting.
    this.link.catch(() => undefined)
  }

  async open(stream: Stream): Promise<void> {
    if (!this.#settle) throw new RefusedError('This channel has run its base OTs already.')
    this.#settle(Link.open(stream, 'c2'))
    this.#settle = undefined
    await this.link
  }
}
