/** Bounds the chunks in flight on one connection, of all blobs together, to what its link moves in about a second. */
import type {NatsTransport} from '../transport/nats.js'

export const MAX_CHUNKS_IN_FLIGHT = 16
const FIRST_LIMIT = 4
const [QUICK_MS, SLOW_MS] = [400, 1000]

export class ChunkLimit {
  static readonly #all = new WeakMap<NatsTransport, ChunkLimit>()
  readonly #waiting: (() => void)[] = []
  #limit = FIRST_LIMIT
  #inFlight = 0

  static of(nats: NatsTransport): ChunkLimit {
    if (!this.#all.has(nats)) this.#all.set(nats, new ChunkLimit())
    return this.#all.get(nats)!
  }

  /** `move` resolves with whether it had a chunk to move. */
  async run(move: () => Promise<boolean>): Promise<void> {
    await new Promise<void>(resolve => {
      this.#waiting.push(resolve)
      this.#admit()
    })
    const start = performance.now()
    try {
      if (!(await move())) return
      const took = performance.now() - start
      if (took < QUICK_MS) this.#limit = Math.min(this.#limit + 1, MAX_CHUNKS_IN_FLIGHT)
      if (took > SLOW_MS) this.#limit = Math.max(this.#limit - 1, 2)
    } finally {
      this.#inFlight--
      this.#admit()
    }
  }

  #admit(): void {
    for (; this.#inFlight < this.#limit && this.#waiting.length > 0; this.#inFlight++) this.#waiting.shift()!()
  }
}
