/**
 * The line from a holder of C1's identity to C2: one channel to one replica, which all its tasks share, with the base
 * OTs that are run once on it. A channel that fails or turns a task away is retired, and the next task dials afresh.
 */
import {OtSetup} from '../../crypto/ot/setup.js'
import type {Channel, Stream} from '../../channel/channel.js'
import type {Endpoint} from '../endpoint.js'
import {C1_TO_C2} from '../messages.js'

export class C2Dialer {
  readonly #c1: Endpoint
  readonly #closing = new AbortController()
  #current: Promise<C2Connection> | undefined

  constructor(c1: Endpoint) {
    this.#c1 = c1
  }

  connect(): Promise<C2Connection> {
    if (this.#current) return this.#current
    const forget = () => {
      if (this.#current === dialled) this.#current = undefined
    }
    const dialled = this.#c1.dial('c2', this.#closing.signal).then(channel => {
      void channel.ended.then(forget)
      return new C2Connection(this.#c1, channel, forget)
    })
    dialled.catch(forget)
    return (this.#current = dialled)
  }

  async close(): Promise<void> {
    this.#closing.abort()
    const connection = await this.#current?.catch(() => undefined)
    await connection?.close()
  }
}

export class C2Connection {
  readonly #c1: Endpoint
  readonly #channel: Channel
  readonly #forget: () => void
  #link: Promise<OtSetup> | undefined
  #tasks = 0
  #retired = false

  constructor(c1: Endpoint, channel: Channel, forget: () => void) {
    this.#c1 = c1
    this.#channel = channel
    this.#forget = forget
  }

  /** A task's stream. The first task also sets off the base OTs, whose stream is then among those that it pays for. */
  openTask(): {stream: Stream; link: Promise<OtSetup>; streams: Stream[]} {
    const streams: Stream[] = []
    if (!this.#link) {
      const wire = this.#c1.open(this.#channel)
      streams.push(wire)
      this.#link = C1_TO_C2.send(wire, {type: 'link'}).then(() => OtSetup.open(wire, 'c1'))
      this.#link.catch((error: unknown) => this.#channel.close(error))
    }
    const stream = this.#c1.open(this.#channel)
    this.#tasks++
    void stream.ended.then(() => {
      if (--this.#tasks === 0 && this.#retired) void this.close()
    })
    return {stream, link: this.#link, streams: [...streams, stream]}
  }

  /** Gives it no more tasks, and closes it after its last. */
  retire(): void {
    this.#forget()
    this.#retired = true
    if (this.#tasks === 0) void this.close()
  }

  close(): Promise<void> {
    return this.#channel.close()
  }
}
