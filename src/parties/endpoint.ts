/** An enrolled party on a transport: it dials the servers that its deployment names, and may listen itself. */
import {roleOf, type Deployment} from '../trust/access/deployment.js'
import type {Keyring} from '../trust/access/keyring.js'
import type {Channel, ChannelStream} from '../net/channel/channel.js'
import {dial} from '../net/channel/dial.js'
import {listen, type Listener, type ListenOptions} from '../net/channel/listen.js'
import type {Transport} from '../net/transport/transport.js'
import type {Enrolment} from '../trust/homes/enrolment.js'
import type {Home} from '../trust/homes/home.js'
import {now, type Observer} from './observation.js'
import {addressOf, SERVICES, type Service} from './addresses.js'

export class Endpoint implements Enrolment {
  readonly home: Home
  readonly keyring: Keyring
  readonly deployment: Deployment
  readonly transport: Transport
  readonly #observer: Observer | undefined

  constructor({home, keyring, deployment}: Enrolment, transport: Transport, observer?: Observer) {
    this.home = home
    this.keyring = keyring
    this.deployment = deployment
    this.transport = transport
    this.#observer = observer
  }

  dial(service: Service, signal?: AbortSignal): Promise<Channel> {
    const party = SERVICES[service]
    const to = {address: service, party, key: this.deployment[party].identityKey}
    return dial(this.transport, {identity: this.keyring.identity, address: addressOf(this.keyring.card), to, signal})
  }

  listen(
    service: Service,
    onChannel: (channel: Channel) => void,
    onOutdated?: ListenOptions['onOutdated'],
  ): Promise<Listener> {
    const identify = (key: string) => {
      const role = roleOf(this.deployment, key)
      return role === 'client' ? undefined : role
    }
    return listen(this.transport, {identity: this.keyring.identity, address: service, identify, onChannel, onOutdated})
  }

  open(channel: Channel): ChannelStream {
    return channel.open(this.#observerOf(channel))
  }

  accept(channel: Channel): Promise<ChannelStream> {
    return channel.accept(this.#observerOf(channel))
  }

  /** One exchange on a channel of its own, which ends with it or with the signal. */
  async call<Result>(
    service: Service,
    signal: AbortSignal | undefined,
    talk: (stream: ChannelStream) => Promise<Result>,
  ): Promise<Result> {
    const channel = await this.dial(service, signal)
    const hangUp = () => void channel.close()
    signal?.addEventListener('abort', hangUp)
    try {
      return await talk(this.open(channel))
    } catch (error) {
      signal?.throwIfAborted()
      throw error
    } finally {
      signal?.removeEventListener('abort', hangUp)
      await channel.close()
    }
  }

  #observerOf({peer}: Channel): Parameters<Channel['open']>[0] {
    const [observer, party] = [this.#observer, this.keyring.card.role]
    if (!observer) return undefined
    // XState starts a state's step before it reports the state, and the step's first message must come after that.
    return message =>
      queueMicrotask(() => observer({type: 'message', party, peer: peer.party, time: now(), ...message}))
  }
}
