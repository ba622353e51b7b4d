/** The receiving half of a stream: puts messages together, pairs them with `receive` calls, and counts out credit. */
import {CREDIT_STEPS, MESSAGE_COST} from './limits.js'
import {Violation} from './records.js'

export interface Receiver {
  kind: string
  maxBytes: number
  resolve(payload: Uint8Array): void
  reject(error: Error): void
}

interface Arrival {
  kind: string
  length: number
  /** No longer than the window, until a receiver has agreed to the length. */
  buffer: Uint8Array
  filled: number
  receiver?: Receiver
}

export class Inbox {
  /** Messages that no receiver has asked for yet. */
  #unclaimed: Arrival[] = []
  /** Receivers whose message has not begun. */
  readonly #waiting: Receiver[] = []
  #incomplete: Arrival | undefined
  /** What the peer has spent and not been credited for, and how much of that has been consumed. */
  #spent = 0
  #consumed = 0

  constructor(
    private readonly window: number,
    private readonly onCredit: (bytes: number) => void,
    private readonly onUnexpected: (deed: string) => void,
  ) {}

  get isEmpty(): boolean {
    return this.#unclaimed.length === 0
  }

  receive(receiver: Receiver): void {
    this.#waiting.push(receiver)
    this.#pair()
  }

  begin(kind: string, length: number): void {
    if (this.#incomplete) throw new Violation('a message inside another')
    this.#spend(MESSAGE_COST)
    const isAwaited = this.#unclaimed.length === 0 && length <= (this.#waiting[0]?.maxBytes ?? 0)
    const arrival = {kind, length, buffer: unfilled(isAwaited ? length : Math.min(length, this.window)), filled: 0}
    if (length > 0) this.#incomplete = arrival
    this.#unclaimed.push(arrival)
    this.#pair()
  }

  append(bytes: Uint8Array): void {
    const arrival = this.#incomplete
    if (!arrival || arrival.filled + bytes.length > arrival.length) throw new Violation('data outside a message')
    this.#spend(bytes.length)
    arrival.buffer.set(bytes, arrival.filled)
    arrival.filled += bytes.length
    if (arrival.filled === arrival.length) this.#incomplete = undefined
    if (arrival.receiver) this.#consume(arrival, bytes.length)
  }

  /** Rejects every receiver. Messages that arrived whole stay, if `keepArrived`. */
  end(reason: Error, keepArrived: boolean): void {
    this.#incomplete?.receiver?.reject(reason)
    for (const receiver of this.#waiting.splice(0)) receiver.reject(reason)
    this.#unclaimed = keepArrived ? this.#unclaimed.filter(arrival => arrival !== this.#incomplete) : []
    this.#incomplete = undefined
  }

  #pair(): void {
    const [arrival] = this.#unclaimed
    const [receiver] = this.#waiting
    if (!arrival || !receiver) return
    if (arrival.kind !== receiver.kind) {
      this.onUnexpected(`sent a "${arrival.kind}" message where "${receiver.kind}" was due`)
      return
    }
    if (!(arrival.length <= receiver.maxBytes)) {
      this.onUnexpected(`sent a "${arrival.kind}" message of ${arrival.length} bytes, over ${receiver.maxBytes}`)
      return
    }
    if (arrival.length > arrival.buffer.length) {
      const whole = unfilled(arrival.length)
      whole.set(arrival.buffer.subarray(0, arrival.filled))
      arrival.buffer = whole
    }
    this.#unclaimed.shift()
    this.#waiting.shift()
    arrival.receiver = receiver
    this.#consume(arrival, MESSAGE_COST + arrival.filled)
  }

  #spend(bytes: number): void {
    this.#spent += bytes
    if (this.#spent > this.window) throw new Violation('more than its credit')
  }

  #consume(arrival: Arrival, bytes: number): void {
    this.#consumed += bytes
    if (this.#consumed * CREDIT_STEPS >= this.window) {
      this.onCredit(this.#consumed)
      this.#spent -= this.#consumed
      this.#consumed = 0
    }
    if (arrival.filled === arrival.length) arrival.receiver?.resolve(arrival.buffer)
  }
}

/** Not cleared, since nobody is given it until every byte has been written. */
const unfilled = (length: number) => new Uint8Array(Buffer.allocUnsafeSlow(length).buffer)
