/**
 * Connections over a transport. Each frame holds a format version, the id of the end that sent it, its number, and
 * bytes. The channel itself rejects bytes that were changed, lost or moved: the numbers only let a loss be seen at once,
 * and be told from tampering.
 */
import {randomBytes} from 'node:crypto'
import {Duplex} from 'node:stream'
import {blame, transportFailure} from '../../transport/reason.js'
import {channelSubject, checkToken, helloEnd, isToken} from '../../transport/subjects.js'
import {MAX_PAYLOAD_BYTES, type Subscription, type Transport} from '../../transport/transport.js'
import {TICK_MS} from '../limits.js'
import type {Acceptor, Connector} from './connector.js'

const VERSION = 1
const ID_BYTES = 8
const NUMBER_BYTES = 6
const HEADER_BYTES = 1 + ID_BYTES + NUMBER_BYTES

/** @param instance the one process at that address to call, where not just any will do */
export function transportConnector(transport: Transport, from: string, to: string, instance?: string): Connector {
  return () => {
    const pipe = new FramePipe(transport, checkToken(from), checkToken(to), helloEnd(instance))
    let ticks = 0
    const timer = setInterval(() => {
      if (pipe.isAnswered || pipe.destroyed) clearInterval(timer)
      else if (++ticks <= 2 || ticks % 4 === 0) pipe.repeatHello()
      // A hello that has no answer yet may have been refused by the broker.
      if (ticks === 1 && !pipe.isAnswered) {
        transport.ping().catch((error: unknown) => pipe.isAnswered || pipe.emit('fault', transportFailure(error)))
      }
    }, TICK_MS).unref()
    return {pipe, transport}
  }
}

/** Replicas accept at the same address, and each connection stays with the one that answered. */
export function transportAcceptor(transport: Transport, address: string, instance?: string): Acceptor {
  return async onCall => {
    const answered = new Set<string>()
    const onHello = (payload: Uint8Array, subject: string) => {
      const from = subject.split('.', 1)[0]!
      const hello = decodeFrame(payload)
      if (hello?.number !== 0 || !isToken(from)) return
      const name = `${from}.${hello.sender}`
      if (answered.has(name)) return
      onCall(from, () => {
        const pipe = new FramePipe(transport, address, from)
        answered.add(name)
        pipe.on('close', () => answered.delete(name)).arrive(hello)
        return {pipe, transport}
      })
    }
    const subscriptions = [...new Set([helloEnd(), helloEnd(instance)])].map(end =>
      transport.subscribe(channelSubject('*', checkToken(address), end), onHello, address),
    )
    const stop = () => subscriptions.forEach(subscription => subscription.unsubscribe())
    await transport.ping().catch((error: unknown) => {
      stop()
      throw error
    })
    return stop
  }
}

interface Frame {
  sender: string
  number: number
  bytes: Buffer
}

function decodeFrame(payload: Uint8Array): Frame | undefined {
  if (payload.length <= HEADER_BYTES || payload.length > MAX_PAYLOAD_BYTES || payload[0] !== VERSION) return undefined
  const frame = Buffer.from(payload.buffer, payload.byteOffset, payload.length)
  return {
    sender: frame.toString('hex', 1, 1 + ID_BYTES),
    number: frame.readUIntBE(1 + ID_BYTES, NUMBER_BYTES),
    bytes: frame.subarray(HEADER_BYTES),
  }
}

/** After a fault it can still write, to tell the peer. */
class FramePipe extends Duplex {
  readonly #id = randomBytes(ID_BYTES)
  readonly #transport: Transport
  readonly #subscription: Subscription
  readonly #subjectOf: (peerId: string | undefined) => string
  /** A dialler learns it from the first answer, and ignores any other replica's. */
  #peerId: string | undefined
  #hello: Buffer | undefined
  #sent = 0
  #received = 0

  constructor(transport: Transport, address: string, peerAddress: string, hello = helloEnd()) {
    super()
    this.#transport = transport
    this.#subjectOf = peerId => channelSubject(address, peerAddress, peerId ?? hello)
    this.#subscription = transport.subscribe(
      channelSubject(peerAddress, address, this.#id.toString('hex')),
      payload => {
        const frame = decodeFrame(payload)
        if (frame) this.arrive(frame)
        else this.emit('fault', blame('broker', 'delivered a malformed message'))
      },
    )
  }

  get isAnswered(): boolean {
    return this.#peerId !== undefined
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

  /** For a listener that was not there yet. */
  repeatHello(): void {
    if (this.#hello) void this.#publish(new Uint8Array(this.#hello))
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

  override _final(): void {
    this.destroy()
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.#subscription.unsubscribe()
    done(error)
  }

  async #publish(frame: Uint8Array): Promise<void> {
    try {
      await this.#transport.publish(this.#subjectOf(this.#peerId), frame)
    } catch (error) {
      this.emit('fault', transportFailure(error))
    }
  }
}
