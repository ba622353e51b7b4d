/** One stream of a channel: a `Wire` that can be closed, failed and observed. */
import {SkylineError, UnavailableError, type Party} from '../../base/errors.js'
import type {MessageObserver, ChannelStream, Traffic} from './channel.js'
import {Inbox} from './inbox.js'
import {Outbox} from './outbox.js'
import {blame, decodeReason, encodeReason} from '../transport/reason.js'
import type {ChannelRecordWriter} from './record-writer.js'
import {CREDIT, END, MESSAGE, Violation, type ChannelRecord} from './records.js'

/** A kind may appear in an error or a trace, so it is short and printable. */
const KIND = /^[ -~]{1,64}$/

export interface StreamHost {
  readonly writer: ChannelRecordWriter
  readonly party: Party
  readonly window: number
  forget(stream: number): void
}

export class MultiplexedStream implements ChannelStream {
  readonly traffic: Traffic = {messagesSent: 0, bytesSent: 0, messagesReceived: 0, bytesReceived: 0}
  readonly ended: Promise<SkylineError>
  observer: MessageObserver | undefined
  readonly #host: StreamHost
  readonly #inbox: Inbox
  readonly #outbox: Outbox
  #reason: SkylineError | undefined
  #onEnded!: (reason: SkylineError) => void

  constructor(
    readonly id: number,
    host: StreamHost,
  ) {
    this.#host = host
    this.ended = new Promise(resolve => (this.#onEnded = resolve))
    this.#outbox = new Outbox(id)
    this.#inbox = new Inbox(
      host.window,
      number => {
        if (!this.#reason) host.writer.control({type: CREDIT, stream: id, number})
      },
      deed => this.fail(blame(host.party, deed)),
    )
  }

  send(kind: string, payload: Uint8Array): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.#reason) throw this.#reason
      if (!KIND.test(kind)) throw new RangeError('A kind is 1 to 64 printable ASCII characters')
      this.observer?.({direction: 'sent', kind, bytes: payload.length})
      this.traffic.messagesSent++
      this.traffic.bytesSent += payload.length
      this.#outbox.send({kind, payload, resolve, reject})
      this.#host.writer.serve(this.#outbox)
    })
  }

  async receive(kind: string, maxBytes: number): Promise<Uint8Array> {
    if (this.#reason && this.#inbox.isEmpty) throw this.#reason
    const payload = await new Promise<Uint8Array>((resolve, reject) => {
      this.#inbox.receive({kind, maxBytes, resolve, reject})
    })
    this.traffic.messagesReceived++
    this.traffic.bytesReceived += payload.length
    this.observer?.({direction: 'received', kind, bytes: payload.length})
    return payload
  }

  close(): void {
    this.#endHere('', new UnavailableError('The conversation was closed.'))
  }

  fail(reason: unknown): void {
    const error = reason instanceof SkylineError ? reason : new UnavailableError('The conversation failed.')
    this.#endHere(encodeReason(reason), error)
  }

  /** A record that the peer sent for this stream. */
  take({type, number, text}: Required<ChannelRecord>): void {
    const {party, writer} = this.#host
    if (type === MESSAGE) {
      if (!KIND.test(text)) throw new Violation('a malformed kind')
      this.#inbox.begin(text, number)
    } else if (type === CREDIT) {
      this.#outbox.credit(number)
      writer.serve(this.#outbox)
    } else {
      this.end(text === '' ? blame(party, 'ended the conversation') : decodeReason(text, party), true)
    }
  }

  takeData(bytes: Uint8Array): void {
    this.#inbox.append(bytes)
  }

  /** Ends this side without a word to the peer. */
  end(reason: SkylineError, keepArrived: boolean): void {
    this.#reason ??= reason
    this.#outbox.end(reason)
    this.#inbox.end(reason, keepArrived)
    this.#host.forget(this.id)
    this.#onEnded(reason)
  }

  #endHere(text: string, reason: SkylineError): void {
    if (!this.#reason) this.#host.writer.control({type: END, stream: this.id, text})
    this.end(reason, false)
  }
}
