/** Writes a channel's records in packets, one at a time: control records first, then each stream in its turn. */
import {atEndOfTurn} from '../../base/turn.js'
import {BATCH_BYTES, GUEST, MAX_BYTES_IN_FLIGHT} from './limits.js'
import type {Outbox, Sender} from './outbox.js'
import type {PacketWriter} from './packets.js'
import {Batch, MARK, Violation, type ChannelRecord} from './records.js'
import type {CongestionWindow} from './congestion-window.js'

export class ChannelRecordWriter {
  readonly #batch: Batch
  readonly #controls: ChannelRecord[] = []
  readonly #outboxes = new Set<Outbox>()
  /** The senders whose last byte is in the write under way. */
  readonly #leaving: Sender[] = []
  #window = GUEST.window
  #busy = false
  #onIdle: (() => void) | undefined

  /** @param inFlight none on a direct connection, which makes a writer wait by itself */
  constructor(
    private readonly writePacket: PacketWriter,
    private readonly inFlight: CongestionWindow | undefined,
  ) {
    this.#batch = new Batch(inFlight ? BATCH_BYTES.framed : BATCH_BYTES.direct)
  }

  control(record: ChannelRecord): void {
    this.#controls.push(record)
    this.#wake()
  }

  /** `outbox` has a new message or new credit. */
  serve(outbox: Outbox): void {
    if (outbox.isEmpty) return
    this.#outboxes.add(outbox)
    this.#wake()
  }

  widen(window: number): void {
    if (window < this.#window) throw new Violation('a shrinking window')
    this.#window = window
    this.#wake()
  }

  takeEcho(): void {
    this.inFlight?.takeEcho()
    if (this.#outboxes.size > 0) this.#wake()
  }

  takeShare(bytes: number): void {
    if (this.inFlight) this.inFlight.share = Math.min(bytes, MAX_BYTES_IN_FLIGHT)
    if (this.#outboxes.size > 0) this.#wake()
  }

  /** Resolves once nothing more can be written. */
  idle(): Promise<void> {
    return this.#busy ? new Promise(resolve => (this.#onIdle = resolve)) : Promise.resolve()
  }

  /** Settles the sends of the write under way. */
  settle(failure?: Error): void {
    for (const sender of this.#leaving.splice(0)) {
      if (failure) sender.reject(failure)
      else sender.resolve()
    }
  }

  /** All that any stream sends in one turn shares a packet. */
  #wake(): void {
    if (this.#busy) return
    this.#busy = true
    atEndOfTurn(() => this.#write())
  }

  #write(): void {
    const bytes = this.#gather()
    if (bytes.length === 0) {
      this.#rest()
      return
    }
    this.writePacket(bytes, hasLeft => {
      // A failed write ends the channel, which then settles these sends with its reason.
      if (hasLeft) {
        this.settle()
        this.#write()
      } else {
        this.#rest()
      }
    })
  }

  #rest(): void {
    this.#busy = false
    this.#onIdle?.()
  }

  #gather(): Buffer {
    const batch = this.#batch
    let added = 0
    while (added < this.#controls.length && batch.room > 0) batch.add(this.#controls[added++]!)
    this.#controls.splice(0, added)

    const controlBytes = batch.length
    batch.restrict(this.inFlight?.room ?? Infinity)
    if (batch.room > 0) this.#addData(batch)
    if (this.inFlight?.spend(batch.length - controlBytes)) batch.add({type: MARK, stream: 0})
    return batch.take()
  }

  #addData(batch: Batch): void {
    for (const outbox of this.#outboxes) {
      outbox.fill(batch, this.#window, this.#leaving)
      if (outbox.isEmpty) this.#outboxes.delete(outbox)
      if (batch.room > 0) continue
      // It filled the batch, so it goes to the back of the line.
      if (this.#outboxes.delete(outbox)) this.#outboxes.add(outbox)
      break
    }
  }
}
