/** A channel after its handshake: sorts records into streams, keeps the heartbeat, and ends everything together. */
import type {TLSSocket} from 'node:tls'
import {SkylineError, UnavailableError} from '../../base/errors.js'
import type {Channel, MessageObserver, RemoteParty, ChannelStream} from './channel.js'
import {allowanceOf, FAREWELL_MS, FIRST_IN_FLIGHT, isServer, PULSE_TICKS, SILENCE_TICKS, TICK_MS} from './limits.js'
import {blame, decodeReason, encodeReason, explainSilence} from '../transport/reason.js'
import {joinBudget} from './receive-budget.js'
import {ChannelRecordWriter} from './record-writer.js'
import {
  CREDIT,
  ECHO,
  END,
  MARK,
  MESSAGE,
  OPEN,
  PULSE,
  ChannelRecordParser,
  SHARE,
  Violation,
  WINDOW,
  type ChannelRecord,
} from './records.js'
import {CongestionWindow} from './congestion-window.js'
import {MultiplexedStream, type StreamHost} from './stream.js'
import type {PacketPipe, Side} from './packets.js'

export class Multiplexer implements Channel {
  readonly peer: RemoteParty
  readonly ended: Promise<SkylineError>
  readonly #packets: PacketPipe
  readonly #writer: ChannelRecordWriter
  readonly #host: StreamHost
  readonly #heartbeat: NodeJS.Timeout
  readonly #leaveBudget: (() => void) | undefined
  readonly #streams = new Map<number, MultiplexedStream>()
  /** The peer's streams that count against its allowance: those that are open or not yet accepted. */
  readonly #peerStreams = new Set<number>()
  readonly #backlog: MultiplexedStream[] = []
  readonly #acceptors: {resolve(stream: MultiplexedStream): void; reject(error: Error): void}[] = []
  /** The dialler's ids are odd and the listener's even, and both only grow. */
  #nextId: number
  #nextPeerId: number
  #ticks = 0
  #lastHeard = 0
  #reason: SkylineError | undefined
  #onEnded!: (reason: SkylineError) => void
  #released: Promise<void> | undefined

  /** @param tls whose handshake has just ended */
  constructor(packets: PacketPipe, tls: TLSSocket, side: Side, peer: RemoteParty) {
    const {pipe, transport} = packets.connection
    const {party} = peer
    const {window} = allowanceOf(party)
    this.peer = peer
    this.ended = new Promise(resolve => (this.#onEnded = resolve))
    this.#packets = packets
    this.#nextId = side === 'dialler' ? 1 : 2
    this.#nextPeerId = 3 - this.#nextId

    const parser = new ChannelRecordParser(
      record => this.#take(record),
      (id, bytes) => this.#streams.get(id)?.takeData(bytes),
    )
    const altered = transport ? 'delivered a message that was altered' : 'sent a message that was altered'
    const writePacket = packets.takeOver(tls, side, {
      onPacket: bytes => this.#read(parser, bytes),
      onAltered: () => void this.close(blame(transport ? 'broker' : party, `${altered} on its way`)),
    })
    pipe.on('close', () => void this.close(blame(party, 'broke off the channel')))
    pipe.on('fault', (error: SkylineError) => void this.close(error))

    const inFlight = transport && new CongestionWindow(FIRST_IN_FLIGHT[isServer(party) ? 'server' : 'other'])
    this.#writer = new ChannelRecordWriter(writePacket, inFlight)
    this.#host = {writer: this.#writer, party, window, forget: id => this.#forget(id)}
    this.#heartbeat = setInterval(() => this.#tick(), TICK_MS)
    this.#writer.control({type: WINDOW, stream: 0, number: window})
    if (transport && party !== 'client') {
      const onShare = (number: number) => this.#writer.control({type: SHARE, stream: 0, number})
      this.#leaveBudget = joinBudget(transport, isServer(party) ? 'server' : 'owner', onShare)
    }
  }

  get silentMs(): number {
    return (this.#ticks - this.#lastHeard) * TICK_MS
  }

  open(observer?: MessageObserver): ChannelStream {
    const stream = new MultiplexedStream(this.#nextId, this.#host)
    stream.observer = observer
    this.#nextId += 2
    if (stream.id >= 2 ** 32) void this.close(new UnavailableError('The channel has used up its stream ids.'))
    if (this.#reason) {
      stream.end(this.#reason, false)
    } else {
      this.#streams.set(stream.id, stream)
      this.#writer.control({type: OPEN, stream: stream.id})
    }
    return stream
  }

  async accept(observer?: MessageObserver): Promise<ChannelStream> {
    if (this.#reason && this.#backlog.length === 0) throw this.#reason
    const stream =
      this.#backlog.shift() ??
      (await new Promise<MultiplexedStream>((resolve, reject) => this.#acceptors.push({resolve, reject})))
    if (!this.#streams.has(stream.id)) this.#peerStreams.delete(stream.id)
    stream.observer = observer
    return stream
  }

  close(reason?: unknown): Promise<void> {
    if (!this.#reason) {
      this.#writer.control({type: END, stream: 0, text: reason === undefined ? '' : encodeReason(reason)})
      this.#end(reason instanceof SkylineError ? reason : new UnavailableError('The channel was closed.'), false)
    }
    return (this.#released ??= this.#release())
  }

  #read(parser: ChannelRecordParser, bytes: Buffer): void {
    if (this.#reason) return
    this.#lastHeard = this.#ticks
    try {
      parser.read(bytes)
    } catch (error) {
      const what = error instanceof Violation ? error.message : 'a message that cannot be held'
      void this.close(blame(this.peer.party, `sent ${what}`))
    }
  }

  #take(record: Required<ChannelRecord>): void {
    const {type, stream, number, text} = record
    if (this.#reason) return
    if (type === END && stream === 0) this.#takeEnd(text)
    // A stream that has ended here may still have records on their way.
    else if (type === MESSAGE || type === CREDIT || type === END) this.#streams.get(stream)?.take(record)
    else if (type === OPEN) this.#takeOpen(stream)
    else if (type === MARK) this.#writer.control({type: ECHO, stream: 0})
    else if (type === ECHO) this.#writer.takeEcho()
    else if (type === SHARE) this.#writer.takeShare(number)
    else if (type === WINDOW) this.#writer.widen(number)
    else if (type !== PULSE) throw new Violation('an unknown record')
  }

  #takeOpen(id: number): void {
    if (id !== this.#nextPeerId) throw new Violation('a stream out of turn')
    this.#nextPeerId += 2
    const stream = new MultiplexedStream(id, this.#host)
    const {streams} = allowanceOf(this.peer.party)
    if (this.#peerStreams.size >= streams) {
      stream.fail(new UnavailableError(`A channel carries at most ${streams} conversations at once.`))
      return
    }
    this.#streams.set(id, stream)
    this.#peerStreams.add(id)
    const acceptor = this.#acceptors.shift()
    if (acceptor) acceptor.resolve(stream)
    else this.#backlog.push(stream)
  }

  #takeEnd(text: string): void {
    const {party} = this.peer
    // The peer may be answering a message whose write has not yet been reported as done.
    this.#writer.settle()
    this.#end(text === '' ? blame(party, 'closed the channel') : decodeReason(text, party), true)
    void this.close()
  }

  #forget(id: number): void {
    this.#streams.delete(id)
    if (!this.#backlog.some(stream => stream.id === id)) this.#peerStreams.delete(id)
  }

  #tick(): void {
    if (++this.#ticks % PULSE_TICKS === 0) this.#writer.control({type: PULSE, stream: 0})
    if (this.#ticks - this.#lastHeard === SILENCE_TICKS) {
      void explainSilence(this.#packets.connection.transport, this.peer.party).then(reason => this.close(reason))
    }
  }

  #end(reason: SkylineError, keepArrived: boolean): void {
    this.#reason = reason
    clearInterval(this.#heartbeat)
    this.#leaveBudget?.()
    if (!keepArrived) this.#backlog.length = 0
    for (const stream of this.#streams.values()) stream.end(reason, keepArrived)
    for (const acceptor of this.#acceptors.splice(0)) acceptor.reject(reason)
    this.#onEnded(reason)
  }

  /** Lets the last records leave, unless the pipe is stuck, and frees the connection. */
  async #release(): Promise<void> {
    let timer
    await Promise.race([this.#writer.idle(), new Promise(resolve => (timer = setTimeout(resolve, FAREWELL_MS)))])
    clearTimeout(timer)
    this.#writer.settle(this.#reason)
    this.#packets.close()
  }
}
