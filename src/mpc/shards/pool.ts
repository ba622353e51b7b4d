/**
 * One task's shards at one server: a thread for each, which ends with the task.
 *
 * All shards run the same job on equally many lanes, so they send and receive alike. Their messages cross on the task's own
 * wire, one of each shard in turn. So the traffic follows from public values, as that of one pair does, and whatever ends
 * the wire ends them all.
 */
import {Worker} from 'node:worker_threads'
import {UnavailableError} from '../../base/errors.js'
import {release} from '../../base/release.js'
import type {Wire} from '../../net/channel/wire.js'
import {movable} from '../../net/transport/memory.js'
import {decodeReason} from '../../net/transport/reason.js'
import type {Peer} from '../crypto/peer.js'
import type {FromShard, ShardData, ToShard} from './messages.js'

/** Answers the one question that all shards ask in a job. It is given the first shard's. */
type Answer = (question: never) => Promise<unknown>

interface Job {
  readonly answer: Answer | undefined
  resolve(results: unknown[]): void
  reject(error: unknown): void
}

export class ShardPool {
  readonly #wire: Wire
  readonly #peer: Peer
  readonly #worker: string
  readonly #threads: Worker[] = []
  readonly #sends: Turns
  readonly #receives: Turns
  /** Of the step that all shards take next, what each has brought so far. */
  #gathered = new Map<number, unknown>()
  #job: Job | undefined
  #failure: {error: unknown} | undefined
  #exchanges = 0

  /** @param peer on that wire @param worker a module that calls `serveJobs` */
  constructor(
    readonly count: number,
    wire: Wire,
    peer: Peer,
    worker: string,
  ) {
    ;[this.#wire, this.#peer, this.#worker] = [wire, peer, worker]
    ;[this.#sends, this.#receives] = [new Turns(count), new Turns(count)]
  }

  /** Those that the shards have taken side by side. */
  get exchanges(): number {
    return this.#exchanges
  }

  get isIdle(): boolean {
    return this.#job === undefined
  }

  /** Runs a job in every shard. The first starts their threads. @param inputOf is copied, with all the memory behind its arrays */
  async run<Result>(name: string, inputOf: (index: number) => unknown, answer?: Answer): Promise<Result[]> {
    if (this.#failure) throw this.#failure.error
    if (this.#job) throw new Error('The shards are busy')
    while (this.#threads.length < this.count) this.#threads.push(this.#start(this.#threads.length))
    try {
      const results = await new Promise<unknown[]>((resolve, reject) => {
        this.#job = {answer, resolve, reject}
        this.#tell(index => ({type: 'job', name, input: inputOf(index)}))
      })
      return results as Result[]
    } finally {
      this.#job = undefined
    }
  }

  close(error: unknown = new UnavailableError('The task has ended.')): void {
    if (this.#failure) return
    this.#failure = {error}
    this.#job?.reject(error)
    for (const thread of this.#threads) void thread.terminate()
  }

  #start(index: number): Worker {
    const [{role, link}, {count}] = [this.#peer, this]
    const name = `${role.toUpperCase()} shard ${index + 1}`
    // Some of the parent's options, such as --input-type, would stop a thread from starting.
    return new Worker(this.#worker, {name, workerData: {role, link, index, count} satisfies ShardData, execArgv: []})
      .on('message', (message: FromShard) => this.#take(index, message))
      .on('error', (error: NodeJS.ErrnoException) => {
        const isFull = error.code === 'ERR_WORKER_OUT_OF_MEMORY'
        this.close(isFull ? new UnavailableError(`${name} ran out of memory.`, role) : error)
      })
      .on('exit', () => this.close(new UnavailableError(`${name} has stopped.`, role)))
  }

  #take(index: number, message: FromShard): void {
    // A failed check counts even if the task has ended.
    if (message.type === 'failed') this.close(this.#errorOf(message))
    if (message.type === 'failed' || this.#failure) return
    if (message.type === 'send') this.#sends.take(index, () => this.#watch(this.#send(message)))
    else if (message.type === 'receive') this.#receives.take(index, () => this.#watch(this.#receive(index, message)))
    else if (this.#gathered.set(index, message.value).size === this.count) {
      const values = this.#threads.map((_, i) => this.#gathered.get(i))
      this.#gathered = new Map()
      this.#watch(this.#conclude(message, values))
    }
  }

  async #send({kind, payload}: FromShard & {type: 'send'}): Promise<void> {
    const bytes = new Uint8Array(payload)
    await this.#wire.send(kind, bytes)
    release(bytes)
  }

  async #receive(index: number, {kind, maxBytes}: FromShard & {type: 'receive'}): Promise<void> {
    const payload = movable(await this.#wire.receive(kind, maxBytes))
    this.#threads[index]!.postMessage({type: 'received', payload} satisfies ToShard, [payload])
  }

  async #conclude(last: FromShard, values: unknown[]): Promise<void> {
    if (last.type === 'result') {
      this.#exchanges = last.exchanges
      this.#job!.resolve(values)
      return
    }
    const value =
      last.type === 'sum'
        ? (values as Uint8Array[]).reduce((sum, bytes) => sum.map((byte, i) => byte ^ bytes[i]!))
        : await this.#job!.answer!(values[0] as never)
    this.#tell(() => ({type: 'reply', value}))
  }

  #errorOf({check, reason}: FromShard & {type: 'failed'}): Error {
    return check === undefined ? decodeReason(reason, this.#peer.role) : this.#peer.cheated(check)
  }

  #tell(messageFor: (index: number) => ToShard): void {
    this.#threads.forEach((thread, index) => thread.postMessage(messageFor(index)))
  }

  #watch(work: Promise<void>): void {
    work.catch((error: unknown) => this.close(error))
  }
}

/** Does one act of each shard after another, in whichever order they come. */
class Turns {
  readonly #waiting: (() => void)[][]
  #next = 0

  constructor(count: number) {
    this.#waiting = Array.from({length: count}, () => [])
  }

  take(index: number, act: () => void): void {
    this.#waiting[index]!.push(act)
    for (let due; (due = this.#waiting[this.#next]!.shift()); this.#next = (this.#next + 1) % this.#waiting.length)
      due()
  }
}
