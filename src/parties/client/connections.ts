/** A client's channels for one query. */
import type {Channel} from '../../net/channel/channel.js'
import type {Endpoint} from '../endpoint.js'

export class Connections {
  readonly endpoint: Endpoint
  readonly #disconnect: () => Promise<unknown>
  readonly #hangingUp = new AbortController()
  readonly #channels = new Map<'c1' | 'c2', Promise<Channel>>()
  #hungUp: Promise<unknown> | undefined

  /** @param disconnect leaves the broker, unless a session needs it again */
  constructor(endpoint: Endpoint, disconnect: () => Promise<unknown>) {
    this.endpoint = endpoint
    this.#disconnect = disconnect
  }

  to(server: 'c1' | 'c2'): Promise<Channel> {
    const channel = this.#channels.get(server) ?? this.endpoint.dial(server, this.#hangingUp.signal)
    this.#channels.set(server, channel)
    return channel
  }

  /** Ends the query at both servers, if it is still running. The next call dials afresh. */
  async closeChannels(): Promise<void> {
    const channels = [...this.#channels.values()]
    this.#channels.clear()
    await Promise.allSettled(channels.map(async channel => (await channel).close()))
  }

  async hangUp(): Promise<void> {
    this.#hangingUp.abort()
    await (this.#hungUp ??= this.closeChannels().then(this.#disconnect))
  }
}
