/**
 * The lines from a holder of C1's identity to C2: one channel to each process of C2 that it needs, which all its tasks
 * share, with the base OTs that are run once on it. A channel that fails or turns a task away is retired, and the next
 * task dials afresh.
 */
import type {OtsAhead} from '../../mpc/crypto/ot/ahead.js'
import {OtSetup} from '../../mpc/crypto/ot/setup.js'
import type {LinkClass} from '../../mpc/crypto/peer.js'
import type {Channel, ChannelStream} from '../../net/channel/channel.js'
import type {Endpoint} from '../endpoint.js'
import {LinkMeter} from '../link.js'
import {C1_TO_C2} from '../messages.js'
import {C1OtsAhead} from '../ots-ahead.js'
import type {PeerGuard} from '../peer-guard.js'

/** A link that seems far is measured again when it falls idle, in case the servers were only busy. */
const MOST_MEASUREMENTS = 4

export interface OpenedTask {
  readonly stream: ChannelStream
  readonly otSetup: Promise<OtSetup>
  /** The task's channel stream, and for the first task that of the base OTs. */
  readonly paidFor: readonly ChannelStream[]
  readonly ahead: OtsAhead | undefined
}

export class C2Dialer {
  readonly #c1: Endpoint
  readonly #link: LinkClass | undefined
  readonly #guard: PeerGuard
  readonly #closing = new AbortController()
  /** By the process that was asked for. The usual line goes to whichever answered. */
  readonly #lines = new Map<string | undefined, Promise<C2Connection>>()
  /** The retired ones too. */
  readonly #channels = new Set<Channel>()

  /** @param link pins the class, which is otherwise measured on each channel */
  constructor(c1: Endpoint, link: LinkClass | undefined, guard: PeerGuard) {
    this.#c1 = c1
    this.#link = link
    this.#guard = guard
  }

  /** To that process of C2, or to any. */
  async connect(instance?: string): Promise<C2Connection> {
    if (this.#guard.refusal) await this.#guard.refuseIfCaught()
    const usual = await this.#lineTo(undefined)
    return instance === undefined || usual.instance === instance ? usual : this.#lineTo(instance)
  }

  /** Gets ready for a task that is about to come. If C2 is out of reach, that task reports it. */
  prepare({baseOts, otsAhead = false}: {baseOts: boolean; otsAhead?: boolean}): void {
    this.connect()
      .then(connection => {
        if (otsAhead) connection.keepOtsAhead()
        return baseOts ? connection.otSetup() : undefined
      })
      .catch(() => undefined)
  }

  /** Ends every task, and with the channels the seeds of their OTs. */
  async hangUp(reason?: unknown): Promise<void> {
    await Promise.all([...this.#channels].map(channel => channel.close(reason)))
  }

  async close(): Promise<void> {
    this.#closing.abort()
    await Promise.allSettled([this.hangUp(), ...this.#lines.values()])
    await this.hangUp()
  }

  #lineTo(instance: string | undefined): Promise<C2Connection> {
    const known = this.#lines.get(instance)
    if (known) return known
    const forget = () => {
      if (this.#lines.get(instance) === dialled) this.#lines.delete(instance)
    }
    const dialled = this.#c1.dial('c2', this.#closing.signal, instance).then(async channel => {
      this.#channels.add(channel)
      void channel.ended.then(() => (forget(), this.#channels.delete(channel)))
      if (this.#guard.refusal) await channel.close(this.#guard.refusal)
      const connection = new C2Connection(this.#c1, channel, {pinned: this.#link, guard: this.#guard, forget})
      await connection.measured
      return connection
    })
    dialled.catch(forget)
    this.#lines.set(instance, dialled)
    return dialled
  }
}

interface LineOptions {
  readonly pinned: LinkClass | undefined
  readonly guard: PeerGuard
  readonly forget: () => void
}

export class C2Connection {
  readonly measured: Promise<void>
  readonly #c1: Endpoint
  readonly #channel: Channel
  readonly #pinned: LinkClass | undefined
  readonly #guard: PeerGuard
  readonly #forget: () => void
  readonly #meter = new LinkMeter()
  /** The stream of the base OTs, until a task has paid for it. */
  readonly #unpaid: ChannelStream[] = []
  #otSetup: Promise<OtSetup> | undefined
  #ahead: C1OtsAhead | undefined
  #measurements = 0
  #tasks = 0
  #retired = false

  constructor(c1: Endpoint, channel: Channel, {pinned, guard, forget}: LineOptions) {
    this.#c1 = c1
    this.#channel = channel
    this.#pinned = pinned
    this.#guard = guard
    this.#forget = forget
    this.measured = pinned ? Promise.resolve() : this.#meter.measured
    this.#measure()
  }

  get instance(): string | undefined {
    return this.#channel.peer.instance
  }

  get link(): LinkClass {
    return this.#pinned ?? this.#meter.link
  }

  otSetup(): Promise<OtSetup> {
    if (this.#otSetup) return this.#otSetup
    const wire = this.#c1.open(this.#channel)
    this.#unpaid.push(wire)
    this.#otSetup = C1_TO_C2.send(wire, {type: 'link'}).then(() =>
      OtSetup.open(wire, 'c1', error => this.#guard.judge(error)),
    )
    this.#otSetup.catch((error: unknown) => this.#channel.close(error))
    return this.#otSetup
  }

  /** From now on, it makes transfers for the next task whenever it is idle. */
  keepOtsAhead(): void {
    this.#ahead ??= new C1OtsAhead(() => {
      const [otSetup, stream] = [this.otSetup(), this.#c1.open(this.#channel)]
      return {stream, otSetup: C1_TO_C2.send(stream, {type: 'ahead'}).then(() => otSetup)}
    })
    if (this.#tasks === 0) this.#ahead.whenIdle()
  }

  openTask(): OpenedTask {
    const ahead = this.#ahead?.take()
    const otSetup = ahead?.handOver() ?? this.otSetup()
    // A task that C2 turns away never waits for it.
    otSetup.catch(() => undefined)
    const stream = this.#c1.open(this.#channel)
    this.#tasks++
    void stream.ended.then(() => {
      if (--this.#tasks > 0) return
      if (this.#retired) return void this.close()
      this.#measure()
      this.#ahead?.whenIdle()
    })
    return {stream, otSetup, paidFor: [...this.#unpaid.splice(0), stream], ahead}
  }

  /** Gives it no more tasks, and closes it after its last. */
  retire(): void {
    this.#forget()
    this.#retired = true
    if (this.#tasks === 0) void this.close()
  }

  close(): Promise<void> {
    return this.#channel.close()
  }

  /** A failure here is the channel's, which the next task meets too. */
  #measure(): void {
    if (this.#pinned || this.link === 'near' || ++this.#measurements > MOST_MEASUREMENTS) return
    const wire = this.#c1.open(this.#channel)
    Promise.all([C1_TO_C2.send(wire, {type: 'echo'}), this.#meter.measure(wire)]).catch(() => undefined)
  }
}
