/**
 * Shares the servers' time between queries of different sizes. A query is hundreds of exchanges, so a small one that
 * waited for one step of a large one in each would take as long as the large one does. Instead, while a much smaller
 * query runs, the large ones take short turns, and between turns C1 holds back what C2 has sent them. The servers work
 * in lock step, so that rests C2 too. Only public sizes and the clock decide.
 */
import type {Wire} from '../../net/channel/wire.js'
import {UnavailableError} from '../../base/errors.js'

/** A query gives way to one that is this many times smaller, unless its own steps are too short to matter. */
const [SMALLER_BY, LEAST_BITS] = [4, 2 ** 16]

/** The large queries together get a turn, and then rest this many times as long as it really took. */
const [TURN_MS, REST_FACTOR] = [100, 3]

const POLL_MS = 20

/** About how long a client takes from hearing of a table to asking. */
const EXPECTED_MS = 250

export interface SlicedQuery {
  /** The size of its vectors, to which the length of its steps is proportional. */
  readonly bits: number
  /** While this holds, it does not run at all. */
  isSuspended(): boolean
}

export class TimeSlicer {
  readonly #queries = new Map<string | symbol, SlicedQuery>()
  /** Longest held first, each with what resumes it. */
  readonly #held = new Map<SlicedQuery, (() => void)[]>()
  readonly #left = new WeakSet<SlicedQuery>()
  #turn: {query: SlicedQuery; start: number} | undefined
  #restUntil = -Infinity
  #timer: NodeJS.Timeout | undefined

  /** Returns the way to leave. */
  enter(id: string | symbol, query: SlicedQuery): () => void {
    const isSlicing = () => [...this.#queries.values()].some(other => this.#givesWay(other))
    const wasSlicing = isSlicing()
    this.#queries.set(id, query)
    // A rest that every newcomer began afresh would never end.
    const now = performance.now()
    const hadTurn = now >= this.#restUntil + TURN_MS
    if (hadTurn && !wasSlicing && isSlicing()) this.#restUntil = now + REST_FACTOR * TURN_MS
    return () => {
      this.#queries.delete(id)
      this.#left.add(query)
      this.#release()
    }
  }

  /** Makes room for the few exchanges with which a client sets up a query of about that size. */
  expect(bits: number): void {
    setTimeout(this.enter(Symbol(), {bits, isSuspended: () => false}), EXPECTED_MS).unref()
  }

  /** The wire of one of that query's tasks. A worker has entered no query, and so holds nothing back. */
  paced(id: string, wire: Wire): Wire {
    const query = this.#queries.get(id)
    if (!query) return wire
    // A step may await several messages of one kind, and a later one must not overtake one that is held.
    let last: Promise<unknown> = Promise.resolve()
    return {
      send: (kind, payload) => wire.send(kind, payload),
      receive: (kind, maxBytes) => {
        const paced = Promise.all([wire.receive(kind, maxBytes), last]).then(async ([payload]) => {
          if (query.isSuspended() || this.#givesWay(query)) await this.#hold(query)
          if (this.#left.has(query)) throw new UnavailableError('The query has ended.')
          return payload
        })
        last = paced.catch(() => undefined)
        return paced
      },
    }
  }

  #givesWay({bits}: SlicedQuery): boolean {
    if (bits < LEAST_BITS) return false
    for (const other of this.#queries.values()) if (other.bits * SMALLER_BY < bits && !other.isSuspended()) return true
    return false
  }

  #hold(query: SlicedQuery): Promise<void> {
    return new Promise(resume => {
      this.#held.set(query, [...(this.#held.get(query) ?? []), resume])
      this.#release()
    })
  }

  #release(): void {
    const now = performance.now()
    if (this.#turn && now - this.#turn.start >= TURN_MS) {
      this.#restUntil = now + REST_FACTOR * (now - this.#turn.start)
      this.#turn = undefined
    }
    for (const [query, resumers] of this.#held) {
      if (!this.#left.has(query) && !this.#mayRun(query, now)) continue
      this.#held.delete(query)
      for (const resume of resumers) resume()
    }
    clearTimeout(this.#timer)
    if (this.#held.size > 0 || this.#turn) this.#timer = setTimeout(() => this.#release(), POLL_MS)
  }

  /** Gives it the turn, if that is free. */
  #mayRun(query: SlicedQuery, now: number): boolean {
    if (query.isSuspended()) return false
    if (!this.#givesWay(query)) return true
    if (now >= this.#restUntil) this.#turn ??= {query, start: now}
    return this.#turn?.query === query
  }
}
