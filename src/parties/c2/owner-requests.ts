/** What C2 takes from the owner, and shares with its replicas: private keys. */
import type {z} from 'zod'
import type {Channel, Stream} from '../../channel/channel.js'
import type {Decryptor} from '../../crypto/paillier/decryptor.js'
import type {PrivateKey} from '../../crypto/paillier/private-key.js'
import {RefusedError} from '../../errors.js'
import type {Endpoint} from '../endpoint.js'
import {FolderHome} from '../home.js'
import type {Log} from '../log.js'
import {ACK} from '../messages.js'
import type {ownerToC2Shape} from '../owner/messages.js'
import type {LongRequest, RequestRouter, ShortRequest} from '../request-router.js'
import type {C2Admission} from './admission.js'
import {PrivateKeyStore} from './private-key-store.js'

interface Context {
  readonly router: Pick<RequestRouter<LongRequest>, 'listen'>
  readonly admission: C2Admission
  readonly log: Log
  readonly decryptorOf: (key: PrivateKey) => Decryptor
}

export class C2OwnerRequests {
  readonly keys: PrivateKeyStore
  readonly #c2: Endpoint
  readonly #admission: C2Admission

  constructor(c2: Endpoint, {router, admission, decryptorOf}: Context) {
    this.#c2 = c2
    this.#admission = admission
    this.keys = new PrivateKeyStore(c2, async key => {
      await router.listen('c2-key', (stream, channel) => this.#routeReplica(stream, channel))
      return decryptorOf(key)
    })
  }

  /** Reads the list and the keys from the home. C2 may listen once this has resolved. */
  async open(): Promise<void> {
    await Promise.all([this.#admission.open(), this.keys.open()])
    if (this.#c2.home instanceof FolderHome) void this.keys.seek()
  }

  close(): Promise<void> {
    this.keys.stopSeeking()
    return Promise.resolve()
  }

  async handle(_request: z.infer<typeof ownerToC2Shape>, stream: Stream): Promise<void> {
    await this.keys.receive(stream)
    await ACK.send(stream, {})
  }

  async #routeReplica(stream: Stream, {peer}: Channel): Promise<ShortRequest> {
    if (peer.party !== 'c2') throw new RefusedError('Only a replica of C2 may ask for its key.')
    await ACK.receive(stream)
    return () => this.keys.lend(stream)
  }
}
