/** One attempt at one task, from C1's side: the steps of the `c1Task` machine. `c1 serve` and its workers take the same. */
import {newId} from '../../base/document.js'
import {UnavailableError} from '../../base/errors.js'
import type {PaillierThreads} from '../../mpc/crypto/paillier/threads.js'
import {SEAL_OVERHEAD} from '../../mpc/crypto/sealing-key.js'
import {maxHalfBytes} from '../../search/engines/answer/halves.js'
import {Task, type TaskOptions, type TaskResult} from '../../search/engines/task.js'
import {mostRows} from '../../search/kinds/registry.js'
import type {Plan} from '../../search/query/plan.js'
import {requestShards} from '../../search/shards/count.js'
import type {SealedRows} from '../../search/stored/sealed-rows.js'
import type {Deployment} from '../../trust/access/deployment.js'
import {paillierKeyOf} from '../../trust/access/manifest.js'
import {ACCEPTED, C1_TO_C2, type Cost, type QueryCredentials, type TaskKind} from '../messages.js'
import {planFor} from '../task-plan.js'
import type {C2Connection, C2Dialer, OpenedTask} from './c2-dialer.js'
import type {TimeSlicer} from './time-slicer.js'

/** Before a task's own: the request and C2's verdict, or on a new channel the request and the base OTs. */
const SET_UP_EXCHANGES = {known: 2, fresh: 4}

/** What a process of C1 needs to run any task. */
export interface TaskContext {
  readonly dialer: C2Dialer
  readonly deployment: Deployment
  readonly threads: PaillierThreads
  readonly slicer: TimeSlicer
  /** As the operator has set it. */
  readonly shards: number | undefined
}

/** An admitted query, with C1's share of it. */
export interface AdmittedQuery {
  readonly credentials: QueryCredentials
  readonly plan: Plan
  readonly share: Uint8Array
  /** The process of C2 that holds its ticket. Any replica serves a partitioned query. */
  readonly issuer?: string | undefined
}

/** All that a task needs, so that any process of C1 can do it. */
export interface TaskSpec extends Pick<TaskOptions, 'from' | 'to'>, Pick<TaskKind, 'deal'> {
  readonly admitted: AdmittedQuery
}

/** Both halves of an answer, of which only the client can open C2's. */
export interface Halves {
  readonly attempt: string
  readonly rowsLeft?: number | undefined
  readonly released: number
  readonly masks: Uint8Array
  readonly masked: Uint8Array
}

/** All that one attempt made. It is kept or dropped whole, so no seal or half ever meets one of another attempt. */
export interface TaskOutput {
  readonly sealedRows: readonly SealedRows[]
  readonly halves?: Halves | undefined
  readonly cost: Cost
}

/** Told of each state of the search, which unlike a query's other phases may depend on the data. */
export type SearchListener = (state: string, rounds: number) => void

export class TaskCall {
  readonly job: TaskKind
  readonly onSearch: SearchListener | undefined
  readonly #tasks: TaskContext
  readonly #spec: TaskSpec
  readonly #disposed = new AbortController()

  constructor(tasks: TaskContext, spec: TaskSpec, onSearch?: SearchListener) {
    this.job = {from: 'parts' in spec.from ? 'table' : 'sealedRows', to: spec.to, deal: spec.deal}
    this.onSearch = onSearch
    this.#tasks = tasks
    this.#spec = spec
  }

  async connect(): Promise<ConnectedTask> {
    const connection = await this.#tasks.dialer.connect(this.#spec.admitted.issuer)
    return {tasks: this.#tasks, spec: this.#spec, job: this.job, disposed: this.#disposed.signal, connection}
  }

  dispose(): void {
    this.#disposed.abort()
  }
}

export interface ConnectedTask {
  readonly tasks: TaskContext
  readonly spec: TaskSpec
  readonly job: TaskKind
  readonly disposed: AbortSignal
  readonly connection: C2Connection
}

export interface StartedTask extends OpenedTask {
  readonly task: Task
  readonly attempt: string
  readonly rowsLeft: number | undefined
  /** C2 closes the stream of a task that is done. Were C1 first, C2 would take its own last steps for cancelled. */
  readonly leaveOpen: () => void
}

/** C2's verdict travels while the base OTs run, so a first task waits no longer for it. */
export async function start({tasks, spec, job, disposed, connection}: ConnectedTask): Promise<StartedTask> {
  const {credentials, plan, share} = spec.admitted
  const [attempt, {link}, opened] = [newId(), connection, connection.openTask()]
  const {stream, otSetup, ahead} = opened
  const close = () => stream.close()
  disposed.addEventListener('abort', close)

  const shards = requestShards(plan, tasks.shards)
  const request = {type: 'task', credentials, job, attempt, link, shards, ahead: ahead?.session} as const
  const accepted = await C1_TO_C2.send(stream, request)
    .then(() => ACCEPTED.receive(stream))
    .catch((error: unknown) => {
      if (error instanceof UnavailableError && error.party === 'c2') connection.retire()
      throw error
    })
  const least = Math.min(credentials.rowsLeft ?? Infinity, accepted.rowsLeft ?? Infinity)
  const rowsLeft = least === Infinity ? undefined : least
  const key = paillierKeyOf(credentials.parts[0]!.manifest, tasks.deployment)
  const task = new Task({
    server: {role: 'c1', paillier: key && {key, threads: tasks.threads}},
    otSetup: await otSetup,
    link,
    number: stream.id,
    shards: Math.min(shards.count, accepted.shards),
    wire: tasks.slicer.paced(credentials.query, stream),
    plan: planFor(plan, job, rowsLeft),
    queryShare: share,
    from: spec.from,
    to: spec.to,
  })
  return {...opened, task, attempt, rowsLeft, leaveOpen: () => disposed.removeEventListener('abort', close)}
}

export interface TaskFinding {
  readonly rounds: number
  readonly released: number
  readonly result: TaskResult
}

/** Joins what this server found with C2's half of it, if it is an answer. */
export async function collect(started: StartedTask, {rounds, released, result}: TaskFinding): Promise<TaskOutput> {
  const {task, stream, attempt, rowsLeft} = started
  const halves =
    'half' in result
      ? {
          ...{attempt, rowsLeft, released: Math.min(released, mostRows(task.plan)), masks: result.half},
          masked: await stream.receive('masked', maxHalfBytes(task.plan) + SEAL_OVERHEAD),
        }
      : undefined
  started.leaveOpen()
  return {sealedRows: 'sealedRows' in result ? result.sealedRows : [], halves, cost: costOf(started, rounds)}
}

/** It includes the traffic for transfers that were made ahead, as far as this task has used them. */
function costOf({task, paidFor, ahead}: StartedTask, rounds: number): Cost {
  const exchanges = SET_UP_EXCHANGES[paidFor.length > 1 ? 'fresh' : 'known'] + task.exchanges
  const cost = {rounds, tasks: 1, messages: 0, bytes: 0, ...ahead?.spared, exchanges, shards: task.shards}
  for (const {traffic} of paidFor) {
    cost.messages += traffic.messagesSent + traffic.messagesReceived
    cost.bytes += traffic.bytesSent + traffic.bytesReceived
  }
  return cost
}
