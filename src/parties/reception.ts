/** A server's front door: it takes channels and their streams, and hands each request to the server's machine. */
import {UnavailableError} from '../errors.js'
import type {Channel, Stream} from '../transport/channel.js'
import {GUEST} from '../transport/limits.js'
import type {Listener} from '../transport/listen.js'
import type {Service} from './addresses.js'
import {forOthers} from './disk-error.js'
import {failureEntry, type Log} from './log.js'
import type {Member} from './member.js'

/** Anyone can open a channel. One on which no query is under way lives this long. */
const GUEST_MS = 30_000

/** A query, or a task of one: long work, for which the server spawns a child. */
export interface Work {
  /** Ends it before it has begun, and tells whoever asked. */
  turnAway(reason: UnavailableError): void
}

/** A short exchange, such as describing a table. It reports its own failure to whoever asked. */
export type Errand = () => Promise<void>

export type Arrival<W extends Work> = {type: 'work'; work: W} | {type: 'errand'; errand: Errand}

/** A server as its machine sees it. */
export interface Server<W extends Work> {
  readonly reception: Pick<Reception<W>, 'subscribe' | 'stop'>
  /** Reads its home, and starts to listen. */
  open(signal: AbortSignal): Promise<void>
  close(): Promise<void>
}

/** Reads the request that opens a stream. */
type Route<W extends Work> = (stream: Stream, channel: Channel) => Promise<W | Errand>

export class Reception<W extends Work> {
  readonly #member: Member
  readonly #log: Log
  readonly #listeners: Listener[] = []
  #onArrival: ((arrival: Arrival<W>) => void) | undefined

  constructor(member: Member, log: Log) {
    this.#member = member
    this.#log = log
  }

  subscribe(onArrival: (arrival: Arrival<W>) => void): () => void {
    this.#onArrival = onArrival
    return () => (this.#onArrival = undefined)
  }

  async listen(service: Service, route: Route<W>): Promise<void> {
    this.#listeners.push(await this.#member.listen(service, channel => void this.#serve(channel, route)))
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
    try {
      for (;;) void this.#greet(await this.#member.accept(channel), channel, route, guard)
    } catch {
      // The channel has ended, and each of its streams reports that.
    }
  }

  async #greet(stream: Stream, channel: Channel, route: Route<W>, guard: GuestGuard | undefined): Promise<void> {
    const fail = (error: unknown) => {
      this.#log(failureEntry('request failed', error, {from: channel.peer.party}))
      stream.fail(forOthers(error, this.#member.keyring.card.role))
    }
    try {
      const asked = await route(stream, channel)
      if (typeof asked === 'function') {
        const errand = guard?.counted(asked) ?? asked
        this.#onArrival?.({type: 'errand', errand: () => errand().then(() => stream.close(), fail)})
      } else {
        guard?.waitFor(stream)
        this.#onArrival?.({type: 'work', work: asked})
      }
    } catch (error) {
      fail(error)
    }
  }
}

/** Bounds a guest's errands, and closes its channel once its time is up and its queries have ended. */
class GuestGuard {
  readonly #queries = new Set<Stream>()
  #errands = 0

  constructor(channel: Channel) {
    const timer = setInterval(() => {
      if (this.#queries.size === 0) void channel.close(new UnavailableError('The server closed an idle channel.'))
    }, GUEST_MS).unref()
    void channel.ended.then(() => clearInterval(timer))
  }

  /** An errand counts until it settles, since closing its stream frees the stream but does not stop the work. */
  counted(errand: Errand): Errand {
    if (this.#errands >= GUEST.streams) throw new UnavailableError('This channel has too many requests under way.')
    this.#errands++
    return () => errand().finally(() => this.#errands--)
  }

  waitFor(query: Stream): void {
    this.#queries.add(query)
    void query.ended.then(() => this.#queries.delete(query))
  }
}
