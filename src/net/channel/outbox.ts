/** The sending half of a stream: cuts messages into records, as far as the peer's credit allows. */
import {MESSAGE_COST} from './limits.js'
import {MESSAGE, Violation, type Batch} from './records.js'

export interface Sender {
  kind: string
  payload: Uint8Array
  resolve(): void
  reject(error: Error): void
}

export class Outbox {
  readonly #senders: Sender[] = []
  /** How much of the first message is written, once it has begun. */
  #offset: number | undefined
  #spent = 0

  constructor(private readonly stream: number) {}

  get isEmpty(): boolean {
    return this.#senders.length === 0
  }

  send(sender: Sender): void {
    this.#senders.push(sender)
  }

  credit(bytes: number): void {
    if (bytes > this.#spent) throw new Violation('credit for more than was sent')
    this.#spent -= bytes
  }

  /** Adds what it may to `batch`, and to `finished` the senders whose last byte is in it. */
  fill(batch: Batch, window: number, finished: Sender[]): void {
    while (this.#senders.length > 0 && batch.room > 0) {
      const {kind, payload} = this.#senders[0]!
      if (this.#offset === undefined) {
        if (this.#spent + MESSAGE_COST > window) return
        batch.add({type: MESSAGE, stream: this.stream, number: payload.length, text: kind})
        this.#spent += MESSAGE_COST
        this.#offset = 0
      }
      const length = Math.min(payload.length - this.#offset, window - this.#spent, batch.room)
      if (length > 0) {
        batch.addData(this.stream, payload.subarray(this.#offset, this.#offset + length))
        this.#spent += length
        this.#offset += length
      }
      if (this.#offset < payload.length) return
      finished.push(this.#senders.shift()!)
      this.#offset = undefined
    }
  }

  end(reason: Error): void {
    for (const sender of this.#senders.splice(0)) sender.reject(reason)
  }
}
