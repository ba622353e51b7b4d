/** A server's front door: it takes channels and their streams, and hands each request to the server's machine. */
import {UnavailableError} from '../base/errors.js'
import type {Channel, RemoteParty, ChannelStream} from '../net/channel/channel.js'
import {GUEST} from '../net/channel/limits.js'
import type {Listener} from '../net/channel/listen.js'
import type {Service} from './addresses.js'
import {forOthers} from '../trust/homes/disk-error.js'
import {failureEntry, type Log} from '../base/log.js'
import type {Endpoint} from './endpoint.js'

/** Anyone can open a channel. One on which no query is under way lives this long. */
const GUEST_MS = 30_000

/** A query, or a task of one: long work, for which the server spawns a child. */
export interface LongRequest {
  /** Ends it before it has begun, and tells whoever asked. */
  refuse(reason: UnavailableError): void
}

/** A short exchange, such as describing a table. It reports its own failure to whoever asked. */
export type ShortRequest = () => Promise<void>

export type IncomingRequest<W extends LongRequest> =
  {type: 'work'; work: W} | {type: 'shortRequest'; shortRequest: ShortRequest}

/** A server as its machine sees it. */
export interface Server<W extends LongRequest> {
  readonly router: Pick<RequestRouter<W>, 'subscribe' | 'stop'>
  /** Reads its home, and starts to listen. */
  open(signal: AbortSignal): Promise<void>
  close(): Promise<void>
  /** For a server with a queue. Otherwise all that it has taken is running. */
  readonly load?: {running: number; queued: number}
  /** Whether it has caught the other server cheating. */
  readonly refusesPeer: boolean
  /** A small write to its store, if it has one for that. */
  readonly probe?: (() => Promise<void>) | undefined
}

/** Reads the request that opens a stream. */
type Route<W extends LongRequest> = (stream: ChannelStream, channel: Channel) => Promise<W | ShortRequest>

export class RequestRouter<W extends LongRequest> {
  readonly #endpoint: Endpoint
  readonly #log: Log
  readonly #listeners: Listener[] = []
  readonly #guards = new WeakMap<Channel, GuestGuard>()
  #onRequest: ((request: IncomingRequest<W>) => void) | undefined

  constructor(endpoint: Endpoint, log: Log) {
    this.#endpoint = endpoint
    this.#log = log
  }

  subscribe(onRequest: (request: IncomingRequest<W>) => void): () => void {
    this.#onRequest = onRequest
    return () => (this.#onRequest = undefined)
  }

  async listen(service: Service, route: Route<W>): Promise<void> {
    const onOutdated = ({party}: RemoteParty, reason: unknown) =>
      this.#log(failureEntry('peer is outdated', reason, {from: party}))
    this.#listeners.push(await this.#endpoint.listen(service, channel => void this.#serve(channel, route), onOutdated))
  }

  /** A query is under way on that stream of a client's channel, which therefore stays open. */
  keep(channel: Channel, stream: ChannelStream): void {
    this.#guards.get(channel)?.waitFor(stream)
  }

  /** Takes no new channel, and keeps the open ones. */
  stop(): void {
    for (const listener of this.#listeners) listener.stop()
  }

  async close(): Promise<void> {
    await Promise.all(this.#listeners.splice(0).map(listener => listener.close()))
  }

  async #serve(channel: Channel, route: Route<W>): Promise<void> {
    const guard = channel.peer.party === 'client' ? new GuestGuard(channel) : undefined
    if (guard) this.#guards.set(channel, guard)
    try {
      for (;;) void this.#greet(await this.#endpoint.accept(channel), channel, route, guard)
    } catch {
      // The channel has ended, and each of its streams reports that.
    }
  }

  async #greet(stream: ChannelStream, channel: Channel, route: Route<W>, guard: GuestGuard | undefined): Promise<void> {
    const fail = (error: unknown) => {
      this.#log(failureEntry('request failed', error, {from: channel.peer.party}))
      stream.fail(forOthers(error, this.#endpoint.keyring.card.role))
    }
    try {
      const asked = await route(stream, channel)
      if (typeof asked === 'function') {
        const shortRequest = guard?.counted(asked) ?? asked
        this.#onRequest?.({type: 'shortRequest', shortRequest: () => shortRequest().then(() => stream.close(), fail)})
      } else {
        guard?.waitFor(stream)
        this.#onRequest?.({type: 'work', work: asked})
      }
    } catch (error) {
      fail(error)
    }
  }
}

/** Bounds a guest's short requests, and closes its channel once its time is up and its queries have ended. */
class GuestGuard {
  readonly #queries = new Set<ChannelStream>()
  #shortRequests = 0

  constructor(channel: Channel) {
    const timer = setInterval(() => {
      if (this.#queries.size > 0) return
      void channel.close(new UnavailableError('The server closed an idle channel.'))
    }, GUEST_MS).unref()
    void channel.ended.then(() => clearInterval(timer))
  }

  /** A short request counts until it settles, since closing its stream frees the stream but does not stop the work. */
  counted(shortRequest: ShortRequest): ShortRequest {
    if (this.#shortRequests >= GUEST.streams)
      throw new UnavailableError('This channel has too many requests under way.', undefined, {code: 'BUSY'})
    this.#shortRequests++
    return () => shortRequest().finally(() => this.#shortRequests--)
  }

  waitFor(query: ChannelStream): void {
    this.#queries.add(query)
    void query.ended.then(() => this.#queries.delete(query))
  }
}
