/** C1, the server that stores tables and drives queries: what it answers to clients and to the owner. */
import {serialOf, type Catalogue} from '../../trust/access/catalogue.js'
import {layoutOf} from '../../trust/access/manifest.js'
import type {Channel, ChannelStream} from '../../net/channel/channel.js'
import {OutdatedPeerError} from '../../net/channel/version.js'
import type {LinkClass} from '../../mpc/crypto/peer.js'
import {InputError} from '../../base/errors.js'
import type {TaskQueue} from '../../net/queue/queue.js'
import type {Store} from '../../net/store/store.js'
import {changesBetween, downloadOf} from '../../trust/audit/changes.js'
import {AuditLog} from '../../trust/audit/log.js'
import {auditRequestShape} from '../../trust/audit/messages.js'
import type {Endpoint} from '../endpoint.js'
import type {Log} from '../../base/log.js'
import {CLIENT_TO_C1, DESCRIPTIONS} from '../messages.js'
import {OWNER_TO_C1} from '../owner/messages.js'
import {RequestRouter, type ShortRequest, type Server} from '../request-router.js'
import {sendStatus, STATUS_REQUEST, statusRequestShape} from '../status.js'
import {C1Admission} from './admission.js'
import {usualBitsOf} from './footprint.js'
import {lockHome, type Unlock} from '../../trust/homes/lock.js'
import {C1OwnerRequests} from './owner-requests.js'
import {C1Query, type C1Context} from './query.js'
import {QueryQueue, type QueueLimits} from './query-queue.js'
import {MAX_TASK_SLOTS, Semaphore} from './partitioned/semaphore.js'
import {TableStore} from './table-store.js'
import {taskContextOf} from './task-call.js'
import type {TaskKeys} from './partitioned/task-keys.js'
import {WorkerRequests, workerToC1Shape} from './partitioned/worker-requests.js'

/** How long a starting server waits for a running one to answer. */
const RIVAL_MS = 500

const FROM_CLIENT = CLIENT_TO_C1.or(statusRequestShape)
const FROM_OWNER = OWNER_TO_C1.or(auditRequestShape).or(statusRequestShape)
const FROM_WORKER = STATUS_REQUEST.or(workerToC1Shape)

export interface C1Settings {
  readonly taskKeys: TaskKeys | undefined
  readonly store: Store
  /** Where its workers take tasks from, if it can have any. */
  readonly queue: TaskQueue | undefined
  readonly threads: number
  readonly limits: QueueLimits
  /** Pins the class of the link to C2. */
  readonly link: LinkClass | undefined
  readonly log: Log
  /** False where it lives for one query: it then can have no rival, and computes nothing before it is asked. */
  readonly isDeployed: boolean
}

export class C1Server implements Server<C1Query> {
  readonly router: RequestRouter<C1Query>
  readonly #c1: Endpoint
  readonly #context: C1Context
  readonly #isDeployed: boolean
  readonly #owner: C1OwnerRequests
  readonly #workers: WorkerRequests
  #lock: Promise<Unlock | undefined> | undefined

  constructor(c1: Endpoint, {store, queue, taskKeys, threads, limits, link, log, isDeployed}: C1Settings) {
    const tables = new TableStore(c1, store, log)
    this.router = new RequestRouter(c1, log)
    this.#c1 = c1
    this.#isDeployed = isDeployed
    this.#owner = new C1OwnerRequests(c1, {
      tables,
      log,
      onCommit: (previous, next) => this.#onCommit(previous, next),
      onFetch: manifest => this.#context.audit.recordChanges([downloadOf(manifest, tables.catalogue)]),
    })
    this.#workers = new WorkerRequests(c1, {tables, taskKeys})
    this.#context = {
      tables,
      audit: new AuditLog(c1, log),
      queries: new QueryQueue(limits),
      tasks: taskContextOf(c1, threads, link),
      queue: queue && this.#workers.seal(queue),
      // Partitions that run side by side wait for C2 together, and one server computes while the other does.
      slots: new Semaphore(MAX_TASK_SLOTS),
      log,
    }
  }

  get load(): QueryQueue['load'] {
    return this.#context.queries.load
  }

  async open(signal: AbortSignal): Promise<void> {
    const {tables, audit} = this.#context
    if (this.#isDeployed) await this.#refuseRival(signal)
    await tables.open()
    // A crash may have come between a change and its entry.
    audit.recordList(serialOf(tables.catalogue))
    signal.throwIfAborted()
    await this.router.listen('c1', (stream, channel) => this.#route(stream, channel))
  }

  async close(): Promise<void> {
    const {dialer, threads} = this.#context.tasks
    await Promise.all([this.router.close(), dialer.close(), threads.close()])
    // The next server must find on disk all that this one has begun to write.
    await this.#owner.close()
    await this.#context.audit.settled()
    const unlock = await this.#lock?.catch(() => undefined)
    await unlock?.()
  }

  /**
   * Two servers would each count quotas, only one would hear of a revocation, and each would sweep the other's uploads.
   * The lock finds one on this home, even while it drains. The call through the broker finds one on a copy.
   */
  async #refuseRival(signal: AbortSignal): Promise<void> {
    if (!(await (this.#lock = lockHome(this.#c1)))) throw rivalError()
    const impatient = new AbortController()
    const timer = setTimeout(() => impatient.abort(), RIVAL_MS)
    const rival = await this.#c1
      .dial('c1', AbortSignal.any([signal, impatient.signal]))
      .catch((error: unknown) => {
        if (error instanceof OutdatedPeerError) throw rivalError()
      })
      .finally(() => clearTimeout(timer))
    if (!rival) return
    await rival.close()
    throw rivalError()
  }

  async #route(stream: ChannelStream, channel: Channel): Promise<C1Query | ShortRequest> {
    const status = () => sendStatus(stream)
    switch (channel.peer.party) {
      case 'client': {
        const request = await FROM_CLIENT.receive(stream)
        if (request.type === 'query') return new C1Query(this.#context, channel, stream, request)
        return request.type === 'status' ? status : () => this.#describe(channel, stream, request.table)
      }
      case 'owner': {
        const request = await FROM_OWNER.receive(stream)
        if (request.type === 'audit') return () => this.#context.audit.send(stream, request.since)
        return request.type === 'status' ? status : () => this.#owner.handle(request, stream)
      }
      case 'c1': {
        const request = await FROM_WORKER.receive(stream)
        return request.type === 'status' ? status : this.#workers.route(request, stream)
      }
      default:
        await STATUS_REQUEST.receive(stream)
        return status
    }
  }

  async #describe(channel: Channel, stream: ChannelStream, table: string | undefined): Promise<void> {
    const {tables, audit, tasks} = this.#context
    const descriptions = await new C1Admission(tables.catalogue, audit, channel.peer.key).describe(table)
    if (descriptions.length > 0) this.router.keep(channel)
    if (table !== undefined) {
      // A query is about to follow.
      tasks.dialer.prepare({baseOts: this.#isDeployed, otsAhead: this.#isDeployed})
      tasks.slicer.expect(usualBitsOf(layoutOf(descriptions[0]!.manifest)))
    }
    await DESCRIPTIONS.send(stream, descriptions)
  }

  #onCommit(previous: Catalogue | undefined, next: Catalogue): void {
    this.#context.queries.keepOnly(next.grants)
    this.#context.audit.recordChanges(changesBetween(previous, next))
  }
}

const rivalError = () =>
  new InputError('Another "skyline c1 serve" is running or draining for this deployment, and there must be only one.')
