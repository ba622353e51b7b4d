/** One attempt at one task, from C1's side. `c1 serve` and its workers make the same call. */
import {newId, toBytes} from '../../access/document.js'
import {SEAL_OVERHEAD} from '../../crypto/sealing-key.js'
import {PublicKey} from '../../crypto/paillier/public-key.js'
import {Threads} from '../../crypto/paillier/threads.js'
import type {Parcel} from '../../engines/parcel.js'
import type {Plan} from '../../engines/plan.js'
import {maxHalfBytes} from '../../engines/result.js'
import {Task} from '../../engines/task.js'
import {UnavailableError} from '../../errors.js'
import type {Stream} from '../../transport/channel.js'
import type {Member} from '../member.js'
import {ACK, C1_TO_C2, type Brief, type Cost, type Job} from '../messages.js'
import {planFor} from '../task-plan.js'
import {Line, type Connection} from './line.js'

/** What a process of C1 needs to run any task. */
export interface Workshop {
  readonly line: Line
  readonly key: PublicKey
  readonly threads: Threads
}

export function workshopOf(c1: Member, threads: number): Workshop {
  const key = PublicKey.fromBytes(toBytes(c1.deployment.paillier.publicKey))
  return {line: new Line(c1), key, threads: new Threads(threads)}
}

/** An admitted query, with C1's share of it. */
export interface Commission {
  readonly brief: Brief
  readonly plan: Plan
  readonly share: Uint8Array
}

/** Takes the two halves of a result on their way to the client. */
export interface Courier {
  masks(attempt: string, half: Uint8Array): void
  masked(attempt: string, sealedHalf: Uint8Array, cost: Cost): void
}

export interface Order {
  readonly from: {streams: ReadonlyMap<string, Uint8Array>} | {parcels: readonly Parcel[]}
  readonly to: {client: Courier} | {parcels: (parcels: Parcel[]) => Promise<void>}
  /** Deal the rows to this many parcels, instead of running the loop. */
  readonly deal?: number
  readonly onProgress?: ((phase: string, rounds: number) => void) | undefined
}

export class TaskCall {
  readonly job: Job
  readonly #attempt = newId()
  readonly #workshop: Workshop
  readonly #commission: Commission
  readonly #order: Order
  #connection: Connection | undefined
  #stream: Stream | undefined
  #paidFor: Stream[] = []
  #task: Task | undefined

  constructor(workshop: Workshop, commission: Commission, order: Order) {
    this.#workshop = workshop
    this.#commission = commission
    this.#order = order
    const {from, to, deal} = order
    this.job = {from: 'streams' in from ? 'table' : 'parcels', to: 'client' in to ? 'client' : 'parcels', deal}
  }

  /** There once `start` has resolved. */
  get task(): Task {
    return this.#task!
  }

  get onProgress(): Order['onProgress'] {
    return this.#order.onProgress
  }

  get hasReachedC2(): boolean {
    return this.#connection !== undefined
  }

  async connect(): Promise<void> {
    this.#connection = await this.#workshop.line.connect()
  }

  /** C2's verdict travels while the base OTs run, so a first task waits no longer for it. */
  async start(): Promise<void> {
    const {brief, plan, share} = this.#commission
    const {from, to} = this.#order
    const {stream, link, streams} = this.#connection!.openTask()
    this.#stream = stream
    this.#paidFor = streams
    try {
      await C1_TO_C2.send(stream, {type: 'task', brief, job: this.job, attempt: this.#attempt})
      await ACK.receive(stream)
    } catch (error) {
      if (error instanceof UnavailableError && error.party === 'c2') this.#connection!.retire()
      throw error
    }
    this.#task = new Task({
      server: {role: 'c1', key: this.#workshop.key, threads: this.#workshop.threads},
      link: await link,
      number: stream.id,
      wire: stream,
      plan: planFor(plan, this.job),
      queryShare: share,
      from: 'streams' in from ? {sealedSeed: toBytes(brief.sealedSeed), streams: from.streams} : from,
      to: 'client' in to ? {client: half => Promise.resolve().then(() => to.client.masks(this.#attempt, half))} : to,
    })
  }

  /** Passes C2's half on, which only the client can open. */
  async relay(rounds: number): Promise<void> {
    const {to} = this.#order
    const sealed = await this.#stream!.receive('masked', maxHalfBytes(this.#commission.plan) + SEAL_OVERHEAD)
    if ('client' in to) to.client.masked(this.#attempt, sealed, this.cost(rounds))
  }

  cost(rounds: number): Cost {
    const cost = {rounds, tasks: 1, messages: 0, bytes: 0}
    for (const {traffic} of this.#paidFor) {
      cost.messages += traffic.messagesSent + traffic.messagesReceived
      cost.bytes += traffic.bytesSent + traffic.bytesReceived
    }
    return cost
  }

  /** C2 closes the stream of a task that is done. Were C1 first, C2 would take its own last steps for cancelled. */
  finish(): void {
    this.#stream = undefined
  }

  dispose(): void {
    this.#stream?.close()
  }
}
