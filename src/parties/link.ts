/**
 * How far apart the two servers are. C1 sends pings without waiting, and C2 echoes them. A busy server only ever makes a
 * round trip longer, so the shortest one counts.
 */
import type {Wire} from '../net/channel/wire.js'
import type {LinkClass} from '../mpc/crypto/peer.js'

/** Fewer exchanges repay their gates from about 4 ms, and a channel that has only just started adds 2 of its own. */
const FAR_MS = 6
const [PING_MS, MOST_PINGS] = [4, 48]

/** A first echo that is late may only mean that C2 was busy. If so, one of the next few pings comes back at once. */
const PINGS_AFTER_FIRST_ECHO = 5

const [MORE, LAST] = [Uint8Array.of(1), Uint8Array.of(0)]

export class LinkMeter {
  /** Resolves once `link` is good enough for a task. It may still turn from `far` to `near`. */
  readonly measured: Promise<void>
  #onMeasured!: () => void
  #shortestMs = Infinity

  constructor() {
    this.measured = new Promise(resolve => (this.#onMeasured = resolve))
  }

  get link(): LinkClass {
    return this.#shortestMs < FAR_MS ? 'near' : 'far'
  }

  async measure(c2: Wire): Promise<void> {
    const echoes: Promise<void>[] = []
    const ping = async (payload: Uint8Array) => {
      const start = performance.now()
      await Promise.all([c2.receive('echo', 0), c2.send('ping', payload)])
      this.#shortestMs = Math.min(this.#shortestMs, performance.now() - start)
      if (this.link === 'near') this.#onMeasured()
    }
    for (let sinceEcho = 0; echoes.length < MOST_PINGS && this.link === 'far';) {
      echoes.push(ping(MORE).catch(this.#onMeasured))
      await new Promise(resolve => setTimeout(resolve, PING_MS))
      if (this.#shortestMs < Infinity && ++sinceEcho === PINGS_AFTER_FIRST_ECHO) this.#onMeasured()
    }
    await Promise.all([...echoes, ping(LAST)]).finally(this.#onMeasured)
  }
}

export async function echo(c1: Wire): Promise<void> {
  for (let more = true; more;) {
    more = (await c1.receive('ping', 1))[0] === MORE[0]
    await c1.send('echo', new Uint8Array())
  }
}
