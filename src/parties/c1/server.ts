/** C1, the server that stores tables and drives queries: what it answers to clients and to the owner. */
import {serialOf, type Catalogue} from '../../trust/access/catalogue.js'
import {layoutOf} from '../../trust/access/manifest.js'
import type {Card} from '../../trust/access/card.js'
import type {Channel, ChannelStream} from '../../net/channel/channel.js'
import {OutdatedPeerError} from '../../net/channel/version.js'
import {InputError} from '../../base/errors.js'
import type {TaskQueue} from '../../net/queue/queue.js'
import type {Store} from '../../net/store/store.js'
import {changesBetween, fetchOf} from '../../trust/audit/changes.js'
import {AuditLogs} from '../../trust/audit/logs.js'
import {auditRequestShape} from '../../trust/audit/messages.js'
import type {Endpoint} from '../endpoint.js'
import {Ledger} from '../ledger.js'
import {CLIENT_TO_C1, DESCRIPTIONS, type DescribeRequest} from '../messages.js'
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
import {storeStatus} from './store-status.js'
import {TableStore} from './table-store.js'
import {C1Tasks, type TaskSettings} from './task-context.js'
import type {TaskKeys} from './partitioned/task-keys.js'
import {WorkerRequests, workerToC1Shape} from './partitioned/worker-requests.js'

/** How long a starting server waits for a running one to answer. */
const RIVAL_MS = 500

const FROM_CLIENT = CLIENT_TO_C1.or(statusRequestShape)
const FROM_OWNER = OWNER_TO_C1.or(auditRequestShape).or(statusRequestShape)
const FROM_WORKER = STATUS_REQUEST.or(workerToC1Shape)

export interface C1Settings extends TaskSettings {
  readonly taskKeys: TaskKeys | undefined
  readonly store: Store
  readonly probe: Server<C1Query>['probe']
  /** Where its workers take tasks from, if it can have any. */
  readonly queue: TaskQueue | undefined
  readonly limits: QueueLimits
  /** The longest that a query may compute. */
  readonly maxSeconds: number
  /** False where it lives for one query: it then can have no rival, and computes nothing before it is asked. */
  readonly isDeployed: boolean
}

export class C1Server implements Server<C1Query> {
  readonly router: RequestRouter<C1Query>
  readonly probe: C1Settings['probe']
  readonly #c1: Endpoint
  readonly #context: C1Context
  readonly #audit: AuditLogs
  readonly #tasks: C1Tasks
  readonly #isDeployed: boolean
  readonly #owner: C1OwnerRequests
  readonly #workers: WorkerRequests
  #lock: Promise<Unlock | undefined> | undefined

  constructor(c1: Endpoint, settings: C1Settings) {
    const {store, queue, taskKeys, limits, maxSeconds, log, isDeployed} = settings
    const audit = (this.#audit = new AuditLogs(c1, log))
    this.#tasks = new C1Tasks(c1, settings, check => audit.recordCheck(check))
    const tables = new TableStore(c1, store, log)
    this.router = new RequestRouter(c1, log)
    this.#c1 = c1
    this.probe = settings.probe
    this.#isDeployed = isDeployed
    this.#owner = new C1OwnerRequests({
      tables,
      log,
      onCommit: (previous, next, owner) => this.#onCommit(owner, previous, next),
      onFetch: (manifest, purpose, owner) =>
        audit.of(owner).recordChanges([fetchOf(manifest, purpose, tables.catalogueOf(owner.identityKey))]),
    })
    this.#workers = new WorkerRequests({tables, taskKeys})
    this.#context = {
      tables,
      admissionOf: clientKey => new C1Admission(tables.catalogues, audit, clientKey),
      ledger: new Ledger(audit),
      queries: new QueryQueue(limits),
      tasks: this.#tasks,
      guard: this.#tasks.guard,
      maxSeconds,
      queue: queue && this.#workers.seal(queue),
      // Partitions that run side by side wait for C2 together, and one server computes while the other does.
      slots: new Semaphore(MAX_TASK_SLOTS),
      log,
    }
  }

  get load(): QueryQueue['load'] {
    return this.#context.queries.load
  }

  get refusesPeer(): boolean {
    return this.#tasks.guard.refusal !== undefined
  }

  async open(signal: AbortSignal): Promise<void> {
    const {tables, guard} = this.#context
    if (this.#isDeployed) await this.#refuseRival(signal)
    await tables.open()
    // A crash may have come between a change and its entry.
    for (const {owner, catalogue} of tables.catalogues) this.#audit.of(owner).recordList(serialOf(catalogue))
    await guard.read()
    this.#c1.recogniseOwners(key => tables.cardOf(key) !== undefined)
    await this.#c1.admitAtBroker(() => tables.cards())
    signal.throwIfAborted()
    await this.router.listen('c1', (stream, channel) => this.#route(stream, channel))
  }

  async close(): Promise<void> {
    await Promise.all([this.router.close(), this.#tasks.close()])
    // The next server must find on disk all that this one has begun to write.
    await this.#owner.close()
    await this.#context.ledger.written()
    await this.#audit.settled()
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
    const {tables, guard} = this.#context
    const status =
      ({withStore}: {withStore?: boolean | undefined}) =>
      async () =>
        sendStatus(stream, guard, withStore ? await storeStatus(tables, channel.peer, this.probe) : {})
    switch (channel.peer.party) {
      case 'client': {
        const request = await FROM_CLIENT.receive(stream)
        if (request.type === 'query') return new C1Query(this.#context, channel, stream, request)
        return request.type === 'status' ? status(request) : () => this.#describe(channel, stream, request)
      }
      case 'owner': {
        const request = await FROM_OWNER.receive(stream)
        if (request.type === 'audit')
          return () => this.#audit.of({identityKey: channel.peer.key}).send(stream, request.since)
        return request.type === 'status'
          ? status(request)
          : () => this.#owner.handle(request, stream, tables.cardOf(channel.peer.key)!)
      }
      case 'c1': {
        const request = await FROM_WORKER.receive(stream)
        return request.type === 'status' ? status(request) : this.#workers.route(request, stream)
      }
      default:
        return status(await STATUS_REQUEST.receive(stream))
    }
  }

  async #describe(channel: Channel, stream: ChannelStream, request: DescribeRequest): Promise<void> {
    const {admissionOf, tasks} = this.#context
    const descriptions = await admissionOf(channel.peer.key).describe(request)
    if (request.table !== undefined) {
      // A query is about to follow.
      tasks.dialer.prepare({baseOts: this.#isDeployed, otsAhead: this.#isDeployed})
      tasks.slicer.expect(usualBitsOf(descriptions.reduce((rows, {manifest}) => rows + layoutOf(manifest).rows, 0)))
    }
    await DESCRIPTIONS.send(stream, descriptions)
  }

  #onCommit(owner: Card, previous: Catalogue | undefined, next: Catalogue): void {
    this.#context.queries.cancelUngranted()
    this.#audit.of(owner).recordChanges(changesBetween(previous, next))
  }
}

const rivalError = () =>
  new InputError('Another "skyline c1 serve" is running or draining for this deployment, and there must be only one.')
