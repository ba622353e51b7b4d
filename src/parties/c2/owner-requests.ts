/** What C2 takes from the owners, and shares with its replicas: their newest access lists, and the keys that those name. */
import type {z} from 'zod'
import {hashOf} from '../../base/document.js'
import type {Channel, ChannelStream} from '../../net/channel/channel.js'
import {RefusedError} from '../../base/errors.js'
import type {Endpoint} from '../endpoint.js'
import {AccessLists} from '../../trust/homes/access-lists.js'
import {MemoryHome} from '../../trust/homes/home.js'
import type {Log} from '../../base/log.js'
import {ACK} from '../messages.js'
import {C2_STANDING, type ownerToC2Shape} from '../owner/messages.js'
import type {LongRequest, RequestRouter, ShortRequest} from '../request-router.js'
import {ListExchange} from './list-exchange.js'
import {PrivateKeyStore, type KeyUses} from './private-key-store.js'

interface Context extends Pick<KeyUses, 'decryptorOf'> {
  readonly router: Pick<RequestRouter<LongRequest>, 'listen'>
  readonly log: Log
}

export class C2OwnerRequests {
  readonly lists: AccessLists
  readonly keys: PrivateKeyStore
  /** None for a C2 that lives for one query, and so has no replica that could differ from it. */
  readonly #replicas: ListExchange | undefined

  constructor(c2: Endpoint, {router, log, decryptorOf}: Context) {
    const startLending = () => router.listen('c2-key', (stream, channel) => this.#routeReplica(stream, channel))
    this.lists = new AccessLists(c2)
    this.keys = new PrivateKeyStore(c2, {decryptorOf, startLending})
    this.#replicas = c2.home instanceof MemoryHome ? undefined : new ListExchange(c2, this.lists, log)
    this.lists.subscribe(async list => {
      await this.#replicas?.broadcast({list})
      await this.#followLists()
    })
  }

  /** Reads the lists and the keys from the home, and asks the replicas for newer ones. C2 may then listen. */
  async open(): Promise<void> {
    await this.lists.open()
    await this.#followLists()
    await this.#replicas?.open()
  }

  async close(): Promise<void> {
    await Promise.all([this.#replicas?.close(), this.keys.close()])
  }

  /** @param owner the identity key at the other end of the channel */
  async handle({list}: z.infer<typeof ownerToC2Shape>, stream: ChannelStream, owner: string): Promise<void> {
    if (list) await this.lists.learn(list)
    const newest = this.lists.newestOf(owner)
    const lacks = this.keys.lacking.filter(key => key.owner === owner)
    const standing = {serial: newest?.serial ?? 0, list: newest ? hashOf(newest) : null}
    await C2_STANDING.send(stream, {...standing, lacks: lacks.map(({keyId}) => keyId)})
    for (const key of lacks) await this.keys.receive(stream, key)
    await ACK.send(stream, {})
  }

  async #followLists(): Promise<void> {
    await this.keys.follow(this.lists.all)
    if (this.#replicas) void this.keys.seek()
  }

  #routeReplica(stream: ChannelStream, {peer}: Channel): Promise<ShortRequest> {
    if (peer.party !== 'c2') return Promise.reject(new RefusedError('Only a replica of C2 may ask for its key.'))
    return Promise.resolve(() => this.keys.lend(stream))
  }
}
