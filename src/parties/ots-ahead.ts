/** How two servers agree on the transfers that they make while idle. A channel holds one lot at most. */
import type {ChannelStream} from '../net/channel/channel.js'
import {OtsAhead} from '../mpc/crypto/ot/ahead.js'
import type {OtSetup} from '../mpc/crypto/ot/setup.js'
import {RefusedError} from '../base/errors.js'
import type {ShortRequest} from './request-router.js'

/** Under a steady stream of small queries, most of each lot would be wasted. */
const IDLE_MS = 200

/** C1 starts a lot, and names it in its request for the task that is to get it. */
export class C1OtsAhead {
  readonly #request: () => {stream: ChannelStream; otSetup: Promise<OtSetup>}
  #lot: OtsAhead | undefined
  #timer: NodeJS.Timeout | undefined

  /** @param request opens a stream, on which it asks C2 to take part */
  constructor(request: () => {stream: ChannelStream; otSetup: Promise<OtSetup>}) {
    this.#request = request
  }

  /** Makes a lot, unless a task comes first. */
  whenIdle(): void {
    clearTimeout(this.#timer)
    if (this.#lot) return
    this.#timer = setTimeout(() => {
      const {stream, otSetup} = this.#request()
      const lot = (this.#lot = new OtsAhead(otSetup, stream, 'c1', stream.id))
      lot.exchanged.catch(() => {
        if (this.#lot === lot) this.#lot = undefined
        stream.close()
      })
    }, IDLE_MS).unref()
  }

  take(): OtsAhead | undefined {
    clearTimeout(this.#timer)
    const lot = this.#lot
    this.#lot = undefined
    return lot
  }
}

/** C2 keeps the newest lot. */
export class C2OtsAhead {
  #lot: OtsAhead | undefined

  /** It begins at once, as a task may be right behind the request. */
  make(stream: ChannelStream, otSetup: Promise<OtSetup>): ShortRequest {
    const {exchanged} = (this.#lot = new OtsAhead(otSetup, stream, 'c2', stream.id))
    return () => exchanged
  }

  /** The set-up for the task that names this lot. */
  handOver(session: number): Promise<OtSetup> {
    const lot = this.#lot
    if (lot?.session !== session) throw new RefusedError('C1 named transfers that were not made, or were spent.')
    this.#lot = undefined
    const otSetup = lot.handOver()
    // A task that is turned away never waits for it.
    otSetup.catch(() => undefined)
    return otSetup
  }
}
