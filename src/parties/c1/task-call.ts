/** One attempt at one task, from C1's side. `c1 serve` and its workers make the same call. */
import {newId, toBytes} from '../../base/document.js'
import {SEAL_OVERHEAD} from '../../mpc/crypto/sealing-key.js'
import type {Deployment} from '../../trust/access/deployment.js'
import {publicKeyOf} from '../../trust/access/manifest.js'
import {PaillierThreads} from '../../mpc/crypto/paillier/threads.js'
import type {LinkClass} from '../../mpc/crypto/peer.js'
import type {SealedRows} from '../../search/stored/sealed-rows.js'
import type {Plan} from '../../search/query/plan.js'
import {maxHalfBytes} from '../../search/engines/answer/halves.js'
import {Task} from '../../search/engines/task.js'
import {UnavailableError} from '../../base/errors.js'
import type {ChannelStream} from '../../net/channel/channel.js'
import type {Endpoint} from '../endpoint.js'
import {ACK, C1_TO_C2, type QueryCredentials, type Cost, type TaskKind} from '../messages.js'
import {planFor} from '../task-plan.js'
import {C2Dialer, type C2Connection} from './c2-dialer.js'
import {TimeSlicer} from './time-slicer.js'

/** Before a task's own: the request and C2's verdict, or on a new channel the request and the base OTs. */
const SET_UP_EXCHANGES = {known: 2, fresh: 4}

/** What a process of C1 needs to run any task. */
export interface TaskContext {
  readonly dialer: C2Dialer
  readonly deployment: Deployment
  readonly threads: PaillierThreads
  readonly slicer: TimeSlicer
}

export function taskContextOf(c1: Endpoint, threads: number, link?: LinkClass): TaskContext {
  return {
    dialer: new C2Dialer(c1, link),
    deployment: c1.deployment,
    threads: new PaillierThreads(threads),
    slicer: new TimeSlicer(),
  }
}

/** An admitted query, with C1's share of it. */
export interface AdmittedQuery {
  readonly brief: QueryCredentials
  readonly plan: Plan
  readonly share: Uint8Array
}

/** Takes the two halves of a result on their way to the client. */
export interface ResultRelay {
  masks(attempt: string, half: Uint8Array): void
  masked(attempt: string, sealedHalf: Uint8Array, cost: Cost): void
}

export interface TaskRoute {
  readonly from: {streams: ReadonlyMap<string, Uint8Array>} | {parcels: readonly SealedRows[]}
  readonly to: {client: ResultRelay} | {parcels: (parcels: SealedRows[]) => Promise<void>}
  /** Deal the rows to this many parcels, instead of running the loop. */
  readonly deal?: number
  /** `inLoop` marks a state of the loop, which unlike the query's other phases may depend on the data. */
  readonly onProgress?: ((phase: string, rounds: number, inLoop?: true) => void) | undefined
}

export class TaskCall {
  readonly job: TaskKind
  readonly #attempt = newId()
  readonly #tasks: TaskContext
  readonly #admitted: AdmittedQuery
  readonly #route: TaskRoute
  #connection: C2Connection | undefined
  #stream: ChannelStream | undefined
  #paidFor: ChannelStream[] = []
  /** The traffic for transfers that were made ahead, as far as this task has used them. */
  #spared = {messages: 0, bytes: 0}
  #task: Task | undefined

  constructor(tasks: TaskContext, admitted: AdmittedQuery, route: TaskRoute) {
    this.#tasks = tasks
    this.#admitted = admitted
    this.#route = route
    const {from, to, deal} = route
    this.job = {from: 'streams' in from ? 'table' : 'parcels', to: 'client' in to ? 'client' : 'parcels', deal}
  }

  /** There once `start` has resolved. */
  get task(): Task {
    return this.#task!
  }

  get onProgress(): TaskRoute['onProgress'] {
    return this.#route.onProgress
  }

  get hasReachedC2(): boolean {
    return this.#connection !== undefined
  }

  async connect(): Promise<void> {
    this.#connection = await this.#tasks.dialer.connect()
  }

  /** C2's verdict travels while the base OTs run, so a first task waits no longer for it. */
  async start(): Promise<void> {
    const {brief, plan, share} = this.#admitted
    const {from, to} = this.#route
    const {link} = this.#connection!
    const {stream, otSetup, paidFor, ahead} = this.#connection!.openTask()
    this.#stream = stream
    this.#paidFor = paidFor
    if (ahead) this.#spared = ahead.spared
    try {
      await C1_TO_C2.send(stream, {
        type: 'task',
        brief,
        job: this.job,
        attempt: this.#attempt,
        link,
        ahead: ahead?.session,
      })
      await ACK.receive(stream)
    } catch (error) {
      if (error instanceof UnavailableError && error.party === 'c2') this.#connection!.retire()
      throw error
    }
    this.#task = new Task({
      server: {role: 'c1', key: publicKeyOf(brief.manifest, this.#tasks.deployment), threads: this.#tasks.threads},
      otSetup: await otSetup,
      link,
      number: stream.id,
      wire: this.#tasks.slicer.paced(brief.query, stream),
      plan: planFor(plan, this.job),
      queryShare: share,
      from: 'streams' in from ? {sealedSeed: toBytes(brief.sealedSeed), streams: from.streams} : from,
      to: 'client' in to ? {client: half => Promise.resolve().then(() => to.client.masks(this.#attempt, half))} : to,
    })
  }

  /** Passes C2's half on, which only the client can open. */
  async relay(rounds: number): Promise<void> {
    const {to} = this.#route
    const sealed = await this.#stream!.receive('masked', maxHalfBytes(this.#admitted.plan) + SEAL_OVERHEAD)
    if ('client' in to) to.client.masked(this.#attempt, sealed, this.cost(rounds))
  }

  cost(rounds: number): Cost {
    const exchanges = SET_UP_EXCHANGES[this.#paidFor.length > 1 ? 'fresh' : 'known'] + (this.#task?.exchanges ?? 0)
    const cost = {rounds, tasks: 1, ...this.#spared, exchanges}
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
