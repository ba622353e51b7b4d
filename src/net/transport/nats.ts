/** The transport over a NATS broker, which also lends its connection to the JetStream store and queue. */
import type {Socket} from 'node:net'
import {setImmediate as nextTurn, setTimeout as sleep} from 'node:timers/promises'
import {PermissionViolationError, type NatsConnection} from '@nats-io/transport-node'
import {RefusedError, UnavailableError} from '../../base/errors.js'
import {release} from '../../base/release.js'
import {answerCallout, CALLOUT_SUBJECT, type Admission} from './auth-callout.js'
import {brokerServers} from './broker-url.js'
import {connectToBroker, payloadLimitError, RECONNECT_MS, type NatsOptions} from './nats-connect.js'
import {issuerOf} from './nkey.js'
import {namespacePrefix} from './subjects.js'
import type {MessageHandler, Subscription, Transport} from './transport.js'

export type {NatsOptions}

/** A change in the connection. `leaving` is a broker's notice that it will shut down (its lame-duck mode). */
export interface BrokerEvent {
  type: 'lost' | 'returned' | 'leaving'
  /** `HOST:PORT`. */
  server: string
}

/** Not part of the library's interface, which is why its version is held to one minor release. */
interface Internals {
  protocol: {connected: boolean; flushPending(): void; transport: {socket?: Socket}}
}

/**
 * A round trip outlasts a quick restart of the broker. It counts naps, so that a busy thread does not blame the broker,
 * and only silent ones, since on a slow link the answer waits behind other messages.
 */
const SILENT_NAPS = 10
const MAX_NAPS = 240
const LULL_MS = 100

const OUTDATED_CONFIGURATION =
  "The broker's configuration admits only the parties that it lists, and may not sync its store. " +
  'Have the owner print it anew, and restart the broker.'

export class NatsTransport implements Transport {
  readonly namespace: string
  /** How many brokers the URL names. */
  readonly brokerCount: number
  readonly #prefix: string
  readonly #onWarning: NatsOptions['onWarning']
  readonly #listeners = new Set<(event: BrokerEvent) => void>()
  /** The broker reports a denial some time after the call that caused it, so the next ping passes it on. */
  #denial: RefusedError | undefined
  #connected = true

  private constructor(
    readonly connection: NatsConnection,
    {url, namespace, onWarning}: NatsOptions,
  ) {
    this.namespace = namespace
    this.brokerCount = brokerServers(url).length
    this.#prefix = namespacePrefix(namespace)
    this.#onWarning = onWarning
    void this.#watch()
  }

  static async connect(options: NatsOptions): Promise<NatsTransport> {
    return new NatsTransport(await connectToBroker(options), options)
  }

  get isConnected(): boolean {
    return this.#connected && !this.connection.isClosed()
  }

  get brokerVersion(): string | undefined {
    return this.connection.info?.version
  }

  /** Calls `listener` at each change, until the function that it returns is called. */
  onBrokerEvent(listener: (event: BrokerEvent) => void): () => void {
    this.#listeners.add(listener)
    return () => this.#listeners.delete(listener)
  }

  async publish(subject: string, payload: Uint8Array): Promise<void> {
    this.#checkOpen()
    this.checkLength(payload.length)
    const {connected, transport} = this.#protocol
    const {socket} = transport
    if (!connected || !socket?.writable) return
    // The library would copy the payload, and its `flush` costs a round trip to the broker. All that matters is that
    // the kernel has the bytes, and only the library's socket can tell that.
    this.#protocol.flushPending()
    await new Promise(done => {
      socket.cork()
      socket.write(`PUB ${this.#prefix}${subject} ${payload.length}\r\n`)
      socket.write(payload)
      socket.write('\r\n', done)
      socket.uncork()
    })
    if (payload.length === payload.buffer.byteLength) release(payload)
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
    await this.roundTrip()
    await nextTurn()
    const denial = this.#denial
    this.#denial = undefined
    if (denial) throw denial
  }

  /** Resolves once the broker has read all that was sent before, and what it had sent by then has arrived. */
  async roundTrip(): Promise<void> {
    let pong: Promise<boolean> | undefined
    for (let naps = 0, silent = 0; naps < MAX_NAPS && silent < SILENT_NAPS; naps++) {
      this.#checkOpen()
      const heard = this.#bytesHeard
      const nap = sleep(RECONNECT_MS, false, {ref: false})
      // A flush fails when the connection drops or is made again.
      pong ??= this.connection.flush().then(
        () => true,
        () => ((pong = undefined), nap),
      )
      if (await Promise.race([pong, nap])) return
      silent = this.#connected && this.#bytesHeard !== heard ? 0 : silent + 1
    }
    const where = this.connection.getServer() || 'its address'
    throw new UnavailableError(`The broker at ${where} is not answering.`, 'broker', {code: 'UNREACHABLE'})
  }

  /** Decides for the broker whom it admits, for as long as this connection lasts. */
  async answerCallouts(issuerSeed: string, admission: Admission): Promise<void> {
    const issuer = issuerOf(issuerSeed)
    const subscribe = () =>
      this.connection.subscribe(CALLOUT_SUBJECT, {
        callback: (error, request) => {
          if (error) this.#onWarning?.(OUTDATED_CONFIGURATION)
          else request.respond(answerCallout(request.string(), issuer, admission))
        },
      })
    let subscription = subscribe()
    // A broker that denied it may come back with a new configuration.
    this.onBrokerEvent(({type}) => {
      if (type === 'returned' && subscription.isClosed()) subscription = subscribe()
    })
    await this.roundTrip()
  }

  /** The limit was checked on connecting, but the broker may have come back with another. */
  checkLength(bytes: number): void {
    const limit = this.connection.info?.max_payload ?? Infinity
    if (bytes > limit) throw payloadLimitError(limit)
  }

  async close(): Promise<void> {
    // Closing a socket with unread data resets it, and the broker might then drop what was last published.
    await Promise.race([this.connection.flush().catch(() => undefined), sleep(4 * RECONNECT_MS, 0, {ref: false})])
    await this.connection.close()
  }

  get #protocol(): Internals['protocol'] {
    return (this.connection as unknown as Internals).protocol
  }

  get #bytesHeard(): number | undefined {
    return this.#protocol.transport.socket?.bytesRead
  }

  #checkOpen(): void {
    if (this.connection.isClosed()) throw new UnavailableError('The connection to the broker is closed.', 'broker')
  }

  async #watch(): Promise<void> {
    for await (const status of this.connection.status()) {
      if (status.type === 'error' && status.error instanceof PermissionViolationError) {
        this.#noteDenial(status.error)
      } else if (status.type === 'disconnect' || status.type === 'reconnect') {
        const connected = status.type === 'reconnect'
        if (connected === this.#connected) continue
        this.#connected = connected
        this.#tell({type: connected ? 'returned' : 'lost', server: status.server})
      } else if (status.type === 'staleConnection') {
        // The library first waits for what it has written to leave, which it never does for a frozen broker.
        this.#protocol.transport.socket?.destroy()
      } else if (status.type === 'ldm') {
        this.#tell({type: 'leaving', server: status.server})
        if (this.brokerCount > 1) void this.#moveInALull()
      }
    }
  }

  #tell(event: BrokerEvent): void {
    for (const listener of this.#listeners) listener(event)
  }

  #noteDenial({operation, subject}: PermissionViolationError): void {
    // A request to JetStream fails by itself, and so does the subscription to callouts.
    if (subject.startsWith('$')) return
    const action = operation === 'publish' ? 'publish' : 'subscribe'
    this.#denial = new RefusedError(`The broker does not let this user ${action} to ${subject}.`)
  }

  /** A message that is under way during the move is lost. If no lull comes, the broker hangs up in its own time. */
  async #moveInALull(): Promise<void> {
    const {socket} = this.#protocol.transport
    const moved = () => (socket?.bytesRead ?? 0) + (socket?.bytesWritten ?? 0)
    for (let before; before !== moved(); await sleep(LULL_MS, 0, {ref: false})) before = moved()
    if (socket?.destroyed === false) await this.connection.reconnect().catch(() => undefined)
  }
}
