/** What C2 takes from the owner, and shares with its replicas: the newest access list, and the keys that it names. */
import type {z} from 'zod'
import {hashOf} from '../../base/document.js'
import type {Channel, ChannelStream} from '../../net/channel/channel.js'
import {RefusedError} from '../../base/errors.js'
import type {Endpoint} from '../endpoint.js'
import {MemoryHome} from '../../trust/homes/home.js'
import type {Log} from '../../base/log.js'
import {ACK} from '../messages.js'
import {HOLDINGS, type ownerToC2Shape} from '../owner/messages.js'
import type {LongRequest, RequestRouter, ShortRequest} from '../request-router.js'
import type {C2Admission} from './admission.js'
import {ListExchange} from './list-exchange.js'
import {PrivateKeyStore, type KeyUses} from './private-key-store.js'

interface Context extends Pick<KeyUses, 'decryptorOf'> {
  readonly router: Pick<RequestRouter<LongRequest>, 'listen'>
  readonly admission: C2Admission
  readonly log: Log
}

export class C2OwnerRequests {
  readonly keys: PrivateKeyStore
  readonly #admission: C2Admission
  /** None for a C2 that lives for one query, and so has no replica that could differ from it. */
  readonly #replicas: ListExchange | undefined

  constructor(c2: Endpoint, {router, admission, log, decryptorOf}: Context) {
    const startLending = () => router.listen('c2-key', (stream, channel) => this.#routeReplica(stream, channel))
    this.keys = new PrivateKeyStore(c2, {decryptorOf, startLending})
    this.#admission = admission
    this.#replicas = c2.home instanceof MemoryHome ? undefined : new ListExchange(c2, admission, log)
    admission.subscribe(async () => {
      await this.#replicas?.broadcast()
      await this.#followList()
    })
  }

  /** Reads the list and the keys from the home, and asks the replicas for newer ones. C2 may then listen. */
  async open(): Promise<void> {
    await this.#admission.open()
    await this.#followList()
    await this.#replicas?.open()
  }

  async close(): Promise<void> {
    await Promise.all([this.#replicas?.close(), this.keys.close()])
  }

  async handle({list}: z.infer<typeof ownerToC2Shape>, stream: ChannelStream): Promise<void> {
    const newest = list ? await this.#admission.learn(list) : this.#admission.newest
    const lacks = this.keys.lacking
    await HOLDINGS.send(stream, {serial: newest?.serial ?? 0, list: newest ? hashOf(newest) : null, lacks})
    for (const keyId of lacks) await this.keys.receive(stream, keyId)
    await ACK.send(stream, {})
  }

  async #followList(): Promise<void> {
    await this.keys.follow(this.#admission.newest)
    if (this.#replicas) void this.keys.seek()
  }

  #routeReplica(stream: ChannelStream, {peer}: Channel): Promise<ShortRequest> {
    if (peer.party !== 'c2') return Promise.reject(new RefusedError('Only a replica of C2 may ask for its key.'))
    return Promise.resolve(() => this.keys.lend(stream))
  }
}
