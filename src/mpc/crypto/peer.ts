/** The other server, as a protocol sees it. Nearly every message has a length that both know beforehand. */
import {CheatingError, UnavailableError} from '../../base/errors.js'
import type {Wire} from '../../net/channel/wire.js'

export type ServerRole = 'c1' | 'c2'

/** How far apart the servers are. They agree on it before a task begins, and it steers their choice of algorithms. */
export const LINK_CLASSES = ['near', 'far'] as const
export type LinkClass = (typeof LINK_CLASSES)[number]

export class Peer {
  readonly #wire: Wire
  readonly #onCheated: ((error: CheatingError) => void) | undefined
  #exchanges = 0
  #swaps = 0
  #lastWent: 'out' | 'in' | 'both ways' = 'both ways'

  /** @param role this server's own @param onCheated is told of each failed check, even if its task has ended */
  constructor(
    wire: Wire,
    readonly role: ServerRole,
    readonly link: LinkClass = 'near',
    onCheated?: (error: CheatingError) => void,
  ) {
    this.#onCheated = onCheated
    this.#wire = wire
  }

  /** The one-way trips on the critical path so far. Messages that follow each other in one direction make one trip. */
  get exchanges(): number {
    return this.#exchanges
  }

  /** The exchanges in which both servers sent. They agree on this count at every step of a protocol. */
  get swaps(): number {
    return this.#swaps
  }

  /** The other server's role. */
  get other(): ServerRole {
    return this.role === 'c1' ? 'c2' : 'c1'
  }

  send(kind: string, payload: Uint8Array): Promise<void> {
    this.#count('out')
    return this.#wire.send(kind, payload)
  }

  receive(kind: string, bytes: number): Promise<Uint8Array> {
    this.#count('in')
    return this.#receiveExactly(kind, bytes)
  }

  receiveUpTo(kind: string, maxBytes: number): Promise<Uint8Array> {
    this.#count('in')
    return this.#wire.receive(kind, maxBytes)
  }

  /** Both servers send at once, the same number of bytes: one exchange, which takes half a round trip. */
  async swap(kind: string, payload: Uint8Array): Promise<Uint8Array> {
    this.#count('both ways')
    this.#swaps++
    const [theirs] = await Promise.all([this.#receiveExactly(kind, payload.length), this.#wire.send(kind, payload)])
    return theirs
  }

  /** A swap that nothing waits for yet. It goes just ahead of the next exchange, so it is not counted as one. */
  swapAhead(kind: string, payload: Uint8Array): {reply: Promise<Uint8Array>; sent: Promise<void>} {
    return {reply: this.#receiveExactly(kind, payload.length), sent: this.#wire.send(kind, payload)}
  }

  /** The error for a message that is malformed or out of place, as a crash or another release might cause. */
  fault(deed: string): UnavailableError {
    return new UnavailableError(`The query was aborted: ${this.other.toUpperCase()} ${deed}.`, this.other)
  }

  /** The error for a whole message that fails a check, such as "the check of the OT extension". */
  cheated(check: string): CheatingError {
    const error = new CheatingError(check, this.other)
    this.#onCheated?.(error)
    return error
  }

  async #receiveExactly(kind: string, bytes: number): Promise<Uint8Array> {
    const payload = await this.#wire.receive(kind, bytes)
    if (payload.length !== bytes) throw this.fault(`sent a message "${kind}" of the wrong length`)
    return payload
  }

  #count(way: 'out' | 'in' | 'both ways'): void {
    if (way === 'both ways' || way !== this.#lastWent) this.#exchanges++
    this.#lastWent = way
  }
}
