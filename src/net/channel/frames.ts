/**
 * A byte pipe over a transport, for TLS to run on. Each frame holds a format version, the id of the end that sent it,
 * its number, and bytes. TLS itself rejects bytes that were changed, lost or moved: the numbers only let a loss be seen
 * at once, and be told from tampering.
 */
import {randomBytes} from 'node:crypto'
import {Duplex} from 'node:stream'
import {blame, transportFailure} from '../transport/reason.js'
import {channelSubject, HELLO} from '../transport/subjects.js'
import {MAX_PAYLOAD_BYTES, type Subscription, type Transport} from '../transport/transport.js'

const VERSION = 1
const ID_BYTES = 8
const NUMBER_BYTES = 6
const HEADER_BYTES = 1 + ID_BYTES + NUMBER_BYTES

export interface Frame {
  sender: string
  number: number
  bytes: Buffer
}

export function decodeFrame(payload: Uint8Array): Frame | undefined {
  if (payload.length <= HEADER_BYTES || payload.length > MAX_PAYLOAD_BYTES || payload[0] !== VERSION) return undefined
  const frame = Buffer.from(payload.buffer, payload.byteOffset, payload.length)
  return {
    sender: frame.toString('hex', 1, 1 + ID_BYTES),
    number: frame.readUIntBE(1 + ID_BYTES, NUMBER_BYTES),
    bytes: frame.subarray(HEADER_BYTES),
  }
}

/** Emits `fault`, with a `SkylineError`, when the transport fails it. It can still write then, to tell the peer. */
export class FramePipe extends Duplex {
  readonly #id = randomBytes(ID_BYTES)
  readonly #transport: Transport
  readonly #subscription: Subscription
  readonly #subjectOf: (end: string) => string
  /** A dialler learns it from the first answer, and ignores any other replica's. */
  #peerId: string | undefined
  #hello: Buffer | undefined
  #sent = 0
  #received = 0

  constructor(transport: Transport, address: string, peerAddress: string) {
    super()
    this.#transport = transport
    this.#subjectOf = end => channelSubject(address, peerAddress, end)
    this.#subscription = transport.subscribe(
      channelSubject(peerAddress, address, this.#id.toString('hex')),
      payload => {
        const frame = decodeFrame(payload)
        if (frame) this.arrive(frame)
        else this.emit('fault', blame('broker', 'delivered a malformed message'))
      },
    )
  }

  arrive({sender, number, bytes}: Frame): void {
    this.#peerId ??= sender
    if (sender !== this.#peerId) return
    if (number === this.#received) {
      this.#received++
      this.push(bytes)
    } else {
      this.#subscription.unsubscribe()
      this.emit('fault', blame('broker', number > this.#received ? 'lost a message' : 'repeated a message'))
    }
  }

  /** For a listener that was not there yet. Does nothing once one has answered. */
  repeatHello(): void {
    if (this.#hello && this.#peerId === undefined) void this.#publish(new Uint8Array(this.#hello))
  }

  override _writev(writes: {chunk: Buffer}[], done: () => void): void {
    const chunks = writes.map(({chunk}) => chunk)
    const frame = Buffer.allocUnsafeSlow(chunks.reduce((length, chunk) => length + chunk.length, HEADER_BYTES))
    if (frame.length === HEADER_BYTES) {
      done()
      return
    }
    frame[0] = VERSION
    frame.set(this.#id, 1)
    let at = frame.writeUIntBE(this.#sent++, 1 + ID_BYTES, NUMBER_BYTES)
    for (const chunk of chunks) at += chunk.copy(frame, at)
    if (this.#peerId === undefined) this.#hello ??= Buffer.from(frame)
    void this.#publish(frame).then(done)
  }

  override _read(): void {
    // Frames are pushed as they come: the credit windows above bound them.
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#subscription.unsubscribe()
    done(error)
  }

  async #publish(frame: Uint8Array): Promise<void> {
    try {
      await this.#transport.publish(this.#subjectOf(this.#peerId ?? HELLO), frame)
    } catch (error) {
      this.emit('fault', transportFailure(error))
    }
  }
}
