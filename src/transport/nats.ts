/** The transport over a NATS broker, which also lends its connection to the JetStream store and queue. */
import {readFile} from 'node:fs/promises'
import type {Socket} from 'node:net'
import {setImmediate as nextTurn, setTimeout as sleep} from 'node:timers/promises'
import {checkServerIdentity, type PeerCertificate} from 'node:tls'
import {
  AuthorizationError,
  connect,
  nkeyAuthenticator,
  PermissionViolationError,
  type NatsConnection,
} from '@nats-io/transport-node'
import {InputError, RefusedError, UnavailableError} from '../errors.js'
import {brokerServers} from './broker-url.js'
import {inboxPrefix, namespacePrefix} from './subjects.js'
import type {MessageHandler, Subscription, Transport} from './transport.js'

export interface NatsOptions {
  /** `nats://HOST:PORT`, or `tls://HOST:PORT` to insist on TLS. A cluster's are joined by commas. */
  url: string
  /** Keeps this deployment's subjects and streams apart from any other's on the broker. */
  namespace: string
  /** This user's address, under which the broker answers its requests. */
  address: string
  /** The user's secret nkey, `SU...`. */
  nkeySeed?: string | undefined
  /** Insists on TLS, with a certificate from the authority in this PEM file. */
  caFile?: string | undefined
}

/** A change in the connection. `leaving` is a broker's notice that it will shut down (its lame-duck mode). */
export interface BrokerEvent {
  type: 'lost' | 'returned' | 'leaving'
  /** `HOST:PORT`. */
  server: string
}

/** Not part of the library's interface, which is why its version is held to one minor release. */
interface Internals {
  protocol: {flushPending(): void; transport: {socket?: Socket}}
}

const CONNECT_MS = 5000
const RECONNECT_MS = 250
/** A ping outlasts a quick restart of the broker. It counts naps, so that a busy thread does not blame the broker. */
const PING_NAPS = 10

export class NatsTransport implements Transport {
  readonly #prefix: string
  /** The broker reports a denial some time after the call that caused it, so the next ping passes it on. */
  #denial: RefusedError | undefined
  readonly #listeners = new Set<(event: BrokerEvent) => void>()
  #connected = true

  private constructor(
    readonly connection: NatsConnection,
    readonly namespace: string,
  ) {
    this.#prefix = namespacePrefix(namespace)
    void this.#watch()
  }

  static async connect({url, namespace, address, nkeySeed, caFile}: NatsOptions): Promise<NatsTransport> {
    const servers = brokerServers(url)
    const where = servers.map(server => server.host).join(', ')
    const ca = caFile === undefined ? undefined : await readAuthority(caFile)
    const options = {
      servers: servers.map(server => server.host),
      inboxPrefix: inboxPrefix(namespace, address),
      ...(nkeySeed !== undefined && {authenticator: authenticatorOf(nkeySeed)}),
      ...((ca !== undefined || servers.some(server => server.protocol === 'tls:')) && {
        tls: {ca, checkServerIdentity: isOneOf(servers)},
      }),
      timeout: CONNECT_MS,
      maxReconnectAttempts: -1,
      reconnectTimeWait: RECONNECT_MS,
      // A broker that comes back with a wrong configuration may yet be put right.
      ignoreAuthErrorAbort: true,
      // The broker is not trusted to name other hosts to connect to.
      ignoreClusterUpdates: true,
      pingInterval: 10_000,
      noAsyncTraces: true,
    }
    try {
      return new NatsTransport(await connect(options), namespace)
    } catch (cause) {
      if (cause instanceof AuthorizationError) {
        throw new RefusedError(`The broker at ${where} does not know this user: its configuration must list it.`)
      }
      const why = cause instanceof Error && cause.message !== '' ? cause.message : 'the connection was closed'
      throw new UnavailableError(`The broker at ${where} is unreachable: ${why}.`, 'broker', {cause})
    }
  }

  get isConnected(): boolean {
    return this.#connected && !this.connection.isClosed()
  }

  /** Calls `listener` at each change, until the function that it returns is called. */
  onBrokerEvent(listener: (event: BrokerEvent) => void): () => void {
    this.#listeners.add(listener)
    return () => this.#listeners.delete(listener)
  }

  async publish(subject: string, payload: Uint8Array): Promise<void> {
    this.#checkOpen()
    this.connection.publish(this.#prefix + subject, payload)
    // The library's own `flush` costs a round trip to the broker. All that matters is that the kernel has the bytes,
    // and only the library's socket can tell that.
    const {protocol} = this.connection as unknown as Internals
    protocol.flushPending()
    const {socket} = protocol.transport
    if (socket?.writable && socket.writableLength > 0) await new Promise(done => socket.write('', done))
  }

  subscribe(subject: string, onMessage: MessageHandler, group?: string): Subscription {
    this.#checkOpen()
    return this.connection.subscribe(this.#prefix + subject, {
      queue: group,
      callback: (error, message) => {
        if (!error) onMessage(message.data, message.subject.slice(this.#prefix.length))
      },
    })
  }

  async ping(): Promise<void> {
    let pong: Promise<boolean> | undefined
    for (let naps = 0; naps < PING_NAPS; naps++) {
      this.#checkOpen()
      const nap = sleep(RECONNECT_MS, false, {ref: false})
      // A flush fails when the connection drops or is made again.
      pong ??= this.connection.flush().then(
        () => true,
        () => ((pong = undefined), nap),
      )
      if (await Promise.race([pong, nap])) return this.#reportDenial()
    }
    throw new UnavailableError(
      `The broker at ${this.connection.getServer() || 'its address'} is not answering.`,
      'broker',
    )
  }

  async close(): Promise<void> {
    // Closing a socket with unread data resets it, and the broker might then drop what was last published.
    await Promise.race([this.connection.flush().catch(() => undefined), sleep(4 * RECONNECT_MS, 0, {ref: false})])
    await this.connection.close()
  }

  #checkOpen(): void {
    if (this.connection.isClosed()) throw new UnavailableError('The connection to the broker is closed.', 'broker')
  }

  async #reportDenial(): Promise<void> {
    await nextTurn()
    const denial = this.#denial
    this.#denial = undefined
    if (denial) throw denial
  }

  async #watch(): Promise<void> {
    for await (const status of this.connection.status()) {
      if (status.type === 'error' && status.error instanceof PermissionViolationError) {
        const action = status.error.operation === 'publish' ? 'publish' : 'subscribe'
        this.#denial = new RefusedError(`The broker does not let this user ${action} to ${status.error.subject}.`)
      } else if (status.type === 'disconnect' || status.type === 'reconnect') {
        const connected = status.type === 'reconnect'
        if (connected === this.#connected) continue
        this.#connected = connected
        this.#tell({type: connected ? 'returned' : 'lost', server: status.server})
      } else if (status.type === 'ldm') {
        this.#tell({type: 'leaving', server: status.server})
      }
    }
  }

  #tell(event: BrokerEvent): void {
    for (const listener of this.#listeners) listener(event)
  }
}

/** Left to itself, the library checks the certificate of a broker at an IP address against the name `localhost`. */
function isOneOf(servers: URL[]) {
  return (_: string, certificate: PeerCertificate) => {
    const faults = servers.map(({hostname}) => checkServerIdentity(hostname.replace(/^\[|\]$/g, ''), certificate))
    return faults.includes(undefined) ? undefined : faults[0]
  }
}

function readAuthority(path: string): Promise<string> {
  return readFile(path, 'utf8').catch((cause: unknown) => {
    throw new InputError(`Cannot read the broker's certificate authority from ${path}.`, {cause})
  })
}

function authenticatorOf(seed: string) {
  const authenticator = nkeyAuthenticator(Buffer.from(seed.trim()))
  try {
    if (seed.trim().startsWith('SU') && authenticator()) return authenticator
  } catch {
    // Reported below, without the library's words, which might quote the seed.
  }
  throw new InputError("The key for the broker is not a user's nkey seed.")
}
