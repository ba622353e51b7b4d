/** An enrolled party on a transport: it dials the servers that its deployment names, and may listen itself. */
import {randomBytes} from 'node:crypto'
import {RefusedError, type Party} from '../base/errors.js'
import type {Card} from '../trust/access/card.js'
import {roleOf, type Deployment} from '../trust/access/deployment.js'
import type {Keyring} from '../trust/access/keyring.js'
import type {Channel, ChannelStream} from '../net/channel/channel.js'
import type {Acceptor, Connector} from '../net/channel/connectors/connector.js'
import {transportAcceptor, transportConnector} from '../net/channel/connectors/frames.js'
import {dial} from '../net/channel/dial.js'
import {listen, type Listener, type ListenOptions} from '../net/channel/listen.js'
import type {NatsTransport} from '../net/transport/nats.js'
import type {Transport} from '../net/transport/transport.js'
import type {Enrolment} from '../trust/homes/enrolment.js'
import type {Home} from '../trust/homes/home.js'
import {now, type Observer} from './observation.js'
import {addressOf, SERVICES, type Service} from './addresses.js'
import {admissionOf} from './broker-permissions.js'

/** A server's ways to the others besides its transport, and its connection to a broker, if that is what the transport is. */
export interface ServerLinks {
  /** C1's direct way to C2. */
  readonly toC2?: Connector | undefined
  /** Where C2 takes those calls. */
  readonly fromC1?: Acceptor | undefined
  readonly nats?: NatsTransport | undefined
}

export class Endpoint implements Enrolment {
  readonly home: Home
  readonly keyring: Keyring
  readonly deployment: Deployment
  readonly transport: Transport
  /** Tells this process from its replicas, and from itself after a restart. Whoever dials it reads it as `peer.instance`. */
  readonly instance = randomBytes(16).toString('hex')
  readonly #observer: Observer | undefined
  readonly #links: ServerLinks
  #isOwner: (key: string) => boolean = () => false

  constructor(
    {home, keyring, deployment}: Enrolment,
    transport: Transport,
    observer?: Observer,
    links: ServerLinks = {},
  ) {
    this.home = home
    this.keyring = keyring
    this.deployment = deployment
    this.transport = transport
    this.#observer = observer
    this.#links = links
  }

  /** @param instance the one process to reach. Unless it is the one at the end of a direct way, the transport finds it. */
  async dial(service: Service, signal?: AbortSignal, instance?: string): Promise<Channel> {
    const {keyring, deployment, transport} = this
    const party = SERVICES[service]
    const options = {identity: keyring.identity, to: {party, key: deployment[party].identityKey}, signal}
    if (service === 'c2' && this.#links.toC2) {
      const channel = await dial(this.#links.toC2, options)
      if (instance === undefined || channel.peer.instance === instance) return channel
      void channel.close()
    }
    return dial(transportConnector(transport, addressOf(keyring.card, deployment), service, instance), options)
  }

  async listen(
    service: Service,
    onChannel: (channel: Channel) => void,
    onOutdated?: ListenOptions['onOutdated'],
  ): Promise<Listener> {
    const {keyring, transport, instance} = this
    const options = {identity: keyring.identity, instance, identify: (key: string) => this.#partyOf(key), onOutdated}
    const onTransport = await listen(transportAcceptor(transport, service, instance), {...options, onChannel})
    if (service !== 'c2' || !this.#links.fromC1) return onTransport

    // A listener of its own, so that strangers at the socket take no room from the broker's parties.
    const direct = await listen(this.#links.fromC1, {
      ...options,
      onChannel(channel) {
        if (channel.peer.party === 'c1') onChannel(channel)
        else void channel.close(new RefusedError('Only C1 may call C2 directly.'))
      },
    }).catch(async (error: unknown) => {
      await onTransport.close()
      throw error
    })
    return {
      stop: () => [onTransport, direct].forEach(listener => listener.stop()),
      async close() {
        await Promise.all([onTransport.close(), direct.close()])
      },
    }
  }

  /** From now on, a dialler with such a key is an `owner`, as the founder is, and not a `client`. */
  recogniseOwners(isOwner: (key: string) => boolean): void {
    this.#isOwner = isOwner
  }

  /** Has the broker ask C1 about each user that its configuration does not list. It admits the holders of these cards. */
  async admitAtBroker(cards: () => Iterable<Card>): Promise<void> {
    await this.#links.nats?.answerCallouts(this.keyring.brokerSeed, admissionOf(this.deployment, cards))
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

  #partyOf(key: string): Party {
    const role = roleOf(this.deployment, key)
    return role === 'client' && this.#isOwner(key) ? 'owner' : role
  }

  #observerOf({peer}: Channel): Parameters<Channel['open']>[0] {
    const [observer, party] = [this.#observer, this.keyring.card.role]
    if (!observer) return undefined
    // XState starts a state's step before it reports the state, and the step's first message must come after that.
    return message =>
      queueMicrotask(() => observer({type: 'message', party, peer: peer.party, time: now(), ...message}))
  }
}
