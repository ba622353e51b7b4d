/** The other server, as a protocol sees it. Nearly every message has a length that both know beforehand. */
import {UnavailableError} from '../errors.js'
import type {Wire} from '../channel/wire.js'

export type Role = 'c1' | 'c2'

export class Peer {
  readonly #wire: Wire

  /** @param role this server's own */
  constructor(
    wire: Wire,
    readonly role: Role,
  ) {
    this.#wire = wire
  }

  send(kind: string, payload: Uint8Array): Promise<void> {
    return this.#wire.send(kind, payload)
  }

  async receive(kind: string, bytes: number): Promise<Uint8Array> {
    const payload = await this.#wire.receive(kind, bytes)
    if (payload.length !== bytes) throw this.fault(`sent a message "${kind}" of the wrong length`)
    return payload
  }

  receiveUpTo(kind: string, maxBytes: number): Promise<Uint8Array> {
    return this.#wire.receive(kind, maxBytes)
  }

  /** Both servers send at once, the same number of bytes: one exchange, which takes half a round trip. */
  async swap(kind: string, payload: Uint8Array): Promise<Uint8Array> {
    const [theirs] = await Promise.all([this.receive(kind, payload.length), this.send(kind, payload)])
    return theirs
  }

  /** The error for a peer that left the protocol. */
  fault(deed: string): UnavailableError {
    const other = this.role === 'c1' ? 'c2' : 'c1'
    return new UnavailableError(`The query was aborted: ${other.toUpperCase()} ${deed}.`, other)
  }
}
