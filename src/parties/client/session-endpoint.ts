/** A client's endpoint that keeps its channels between calls, so that a later query needs no handshake. */
import type {Channel, ChannelStream} from '../../net/channel/channel.js'
import {InputError} from '../../base/errors.js'
import type {Service} from '../addresses.js'
import {Endpoint} from '../endpoint.js'
import {GRANTED_IDLE_MS} from '../request-router.js'

/** It lets go of a channel well before the server would, and of one whose server has missed a few pulses. */
const [IDLE_MS, SILENT_MS] = [GRANTED_IDLE_MS - 60_000, 2000]

interface Kept {
  readonly service: Service
  /** Unless it is lent. */
  idleSince?: number | undefined
}

export class SessionEndpoint extends Endpoint {
  readonly #channels = new Map<Channel, Kept>()
  #isClosed = false

  /** A channel that is the caller's alone until it closes it. Calls at once each get their own. */
  override async dial(service: Service, signal?: AbortSignal): Promise<Channel> {
    signal?.throwIfAborted()
    this.#checkOpen()
    for (const [channel, kept] of this.#channels) {
      if (kept.service !== service || kept.idleSince === undefined) continue
      if (performance.now() - kept.idleSince < IDLE_MS && channel.silentMs < SILENT_MS) return this.#lend(channel, kept)
      this.#channels.delete(channel)
      void channel.close()
    }
    const [channel, kept] = [await super.dial(service, signal), {service}]
    if (this.#isClosed) await channel.close()
    this.#checkOpen()
    this.#channels.set(channel, kept)
    void channel.ended.then(() => this.#channels.delete(channel))
    return this.#lend(channel, kept)
  }

  /** Ends the calls that are still running. */
  async close(): Promise<void> {
    this.#isClosed = true
    await Promise.all([...this.#channels.keys()].map(channel => channel.close()))
  }

  /** Closing what is lent closes only its streams, which ends their requests at the server as hanging up would. */
  #lend(channel: Channel, kept: Kept): Channel {
    const streams: ChannelStream[] = []
    let isLent = true
    kept.idleSince = undefined
    return {
      peer: channel.peer,
      ended: channel.ended,
      get silentMs() {
        return channel.silentMs
      },
      accept: observer => channel.accept(observer),
      open(observer) {
        const stream = channel.open(observer)
        if (isLent) streams.push(stream)
        else stream.close()
        return stream
      },
      close() {
        for (const stream of streams.splice(0)) stream.close()
        if (isLent) kept.idleSince = performance.now()
        isLent = false
        return Promise.resolve()
      },
    }
  }

  #checkOpen(): void {
    if (this.#isClosed) throw new InputError('This session is closed.')
  }
}
