/** A worker of C1: it takes tasks from the queue and does each with a replica of C2. It keeps nothing between them. */
import {UnavailableError} from '../../../base/errors.js'
import {MAX_ATTEMPTS, type QueuedTask, type QueueWorker, type TaskQueue} from '../../../net/queue/queue.js'
import {sealedQueue} from '../../../trust/access/sealed-store.js'
import {failureEntry, type Log, type LogEntry} from '../../../base/log.js'
import type {Endpoint} from '../../endpoint.js'
import {isCheating} from '../../peer-guard.js'
import type {IncomingRequest, Server, LongRequest} from '../../request-router.js'
import type {TaskKeys} from './task-keys.js'
import {ServerLink} from './server-link.js'
import {taskSlotsFor} from './semaphore.js'
import {TaskCall, type TaskOutput, type TaskSpec} from '../task-call.js'
import {C1Tasks, type TaskSettings} from '../task-context.js'
import {readSpec, writeFailure, writeOutput} from './task-records.js'

export interface WorkerSettings extends TaskSettings {
  readonly queue: TaskQueue
  readonly taskKeys?: TaskKeys | undefined
}

export class C1Worker implements Server<WorkerTask> {
  readonly #queue: TaskQueue
  readonly #server: ServerLink
  /** Whether it is handed each task's key, as a further thread of the server is. */
  readonly #hasKeys: boolean
  readonly #tasks: C1Tasks
  readonly #log: Log
  readonly #slots: QueueWorker[] = []
  readonly #closing = new AbortController()
  #onArrival: ((arrival: IncomingRequest<WorkerTask>) => void) | undefined

  constructor(c1: Endpoint, {queue, threads, log, taskKeys, link}: WorkerSettings) {
    this.#server = new ServerLink(c1, log)
    this.#hasKeys = taskKeys !== undefined
    this.#queue = sealedQueue(queue, id => taskKeys?.get(id) ?? this.#server.taskKey(id))
    this.#tasks = new C1Tasks(c1, {threads, link, log})
    this.#log = log
  }

  readonly router = {
    subscribe: (onArrival: (arrival: IncomingRequest<WorkerTask>) => void) => {
      this.#onArrival = onArrival
      return () => (this.#onArrival = undefined)
    },
    stop: () => void this.#stopSlots(),
  }

  get refusesPeer(): boolean {
    return this.#tasks.guard.refusal !== undefined
  }

  async open(signal: AbortSignal): Promise<void> {
    await this.#tasks.guard.read()
    if (!this.#hasKeys) void this.#server.follow()
    while (this.#slots.length < taskSlotsFor(this.#tasks.threads.count) && !signal.aborted) {
      this.#slots.push(await this.#queue.work(task => this.#take(task)))
    }
    if (signal.aborted) await this.#stopSlots()
  }

  /** A task that is done is still committed, and any other goes back to the queue. */
  async close(): Promise<void> {
    this.#closing.abort(new UnavailableError("One of C1's workers was stopped.", 'c1'))
    await Promise.all([this.#server.close(), this.#stopSlots(), this.#tasks.close()])
  }

  #stopSlots(): Promise<unknown> {
    return Promise.all(this.#slots.map(slot => slot.stop()))
  }

  async #take(queued: QueuedTask): Promise<Uint8Array> {
    const {signal} = this.#closing
    signal.throwIfAborted()
    let work: WorkerTask
    try {
      work = new WorkerTask(this.#tasks, queued, this.#log)
    } catch (error) {
      this.#log(failureEntry('task failed', error, {task: queued.id}))
      throw error
    }
    const refuse = () => work.refuse(signal.reason as UnavailableError)
    signal.addEventListener('abort', refuse)
    this.#onArrival?.({type: 'work', work})
    return work.outcome.finally(() => signal.removeEventListener('abort', refuse))
  }
}

/** One delivery of one task: the steps that the `workerTask` machine takes. */
export class WorkerTask implements LongRequest {
  /** What the queue is to commit. If this rejects, the queue delivers the task again. */
  readonly outcome: Promise<Uint8Array>
  /** Resolves once nobody awaits the result. */
  readonly abandoned: Promise<unknown>
  /** On it a failure is committed whatever its kind, so that the client hears its cause. */
  readonly isLastDelivery: boolean
  readonly #tasks: C1Tasks
  readonly #spec: TaskSpec
  readonly #log: Log
  readonly #details: {query: string; task: string; attempt: number}
  #hasEnded = false
  #commit!: (outcome: Uint8Array) => void
  #giveBack!: (reason: unknown) => void

  constructor(tasks: C1Tasks, {id, payload, attempt, signal}: QueuedTask, log: Log) {
    const spec = readSpec(payload)
    this.outcome = new Promise((resolve, reject) => ([this.#commit, this.#giveBack] = [resolve, reject]))
    this.abandoned = new Promise(resolve => {
      const abandon = () => resolve(new UnavailableError('Nobody awaits the result any more.'))
      if (signal.aborted) abandon()
      signal.addEventListener('abort', abandon)
    })
    this.isLastDelivery = attempt >= MAX_ATTEMPTS
    this.#tasks = tasks
    this.#spec = spec
    this.#log = log
    this.#details = {query: spec.admitted.credentials.query, task: id, attempt}
  }

  start(): TaskCall {
    this.#log({level: 'info', message: 'task started', details: this.#details})
    return new TaskCall(this.#tasks, this.#spec)
  }

  succeed(output: TaskOutput): void {
    const details = {...this.#details, rounds: output.cost.rounds}
    if (this.#ends({level: 'info', message: 'task done', details})) this.#commit(writeOutput(output))
  }

  fail(thrown: unknown): void {
    const error = this.#tasks.guard.judge(thrown)
    const details = {...this.#details, ...(isCheating(error) && {outcome: 'cheating'})}
    if (this.#ends(failureEntry('task failed', error, details))) this.#commit(writeFailure(error))
  }

  refuse(reason: unknown): void {
    if (this.#ends(failureEntry('task given back', reason, this.#details))) this.#giveBack(reason)
  }

  /** A worker that closes turns away every task in hand, and only a task's first ending counts. */
  #ends(entry: LogEntry): boolean {
    if (this.#hasEnded) return false
    this.#log(entry)
    return (this.#hasEnded = true)
  }
}
