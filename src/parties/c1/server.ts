/** C1, the server that stores tables and drives queries: what it answers to clients and to the owner. */
import type {AuditEntry} from '../../access/audit.js'
import {InputError, RefusedError} from '../../errors.js'
import type {TaskQueue} from '../../queue/queue.js'
import type {Store} from '../../store/store.js'
import type {Channel, Stream} from '../../channel/channel.js'
import type {Log} from '../log.js'
import type {Endpoint} from '../endpoint.js'
import {ACK, AUDIT_PAGE, AUDIT_PAGE_ENTRIES, CLIENT_TO_C1, DESCRIPTIONS, OWNER_TO_C1} from '../messages.js'
import {RequestRouter, type ShortRequest, type Server} from '../request-router.js'
import {Message} from '../message.js'
import {AuditLog} from './audit-log.js'
import {C1Admission} from './admission.js'
import {lockHome, type Unlock} from './home-lock.js'
import {Semaphore, taskSlotsFor} from './semaphore.js'
import {C1Query, type C1Context} from './query.js'
import {RunningQueries} from './running-queries.js'
import {taskContextOf} from './task-call.js'
import {C1OwnerRequests} from './owner-requests.js'
import type {TaskKeys} from './task-keys.js'
import {WorkerRequests, workerToC1Shape} from './worker-requests.js'
import {TableStore} from './table-store.js'

/** How long a starting server waits for a running one to answer. */
const RIVAL_MS = 500

const FROM_WORKER = new Message('request', workerToC1Shape, 1024)

export interface C1Settings {
  readonly taskKeys: TaskKeys | undefined
  readonly store: Store
  /** Where its workers take tasks from, if it can have any. */
  readonly queue: TaskQueue | undefined
  readonly threads: number
  /** Queries at once, of all clients. */
  readonly places: number
  readonly log: Log
  /** Whether another process could hold the same identity. */
  readonly mayHaveRival: boolean
}

export class C1Server implements Server<C1Query> {
  readonly router: RequestRouter<C1Query>
  readonly #c1: Endpoint
  readonly #context: C1Context
  readonly #mayHaveRival: boolean
  readonly #owner: C1OwnerRequests
  readonly #workers: WorkerRequests
  #lock: Promise<Unlock | undefined> | undefined

  constructor(c1: Endpoint, {store, queue, taskKeys, threads, places, log, mayHaveRival}: C1Settings) {
    const [tables, running] = [new TableStore(c1, store, log), new RunningQueries(places)]
    this.router = new RequestRouter(c1, log)
    this.#c1 = c1
    this.#owner = new C1OwnerRequests(c1, {tables, log, onCommit: (_, next) => running.keepOnly(next.grants)})
    this.#workers = new WorkerRequests(c1, {tables, taskKeys})
    this.#context = {
      tables,
      audit: new AuditLog(c1.home),
      running,
      tasks: taskContextOf(c1, threads),
      queue: queue && this.#workers.seal(queue),
      slots: new Semaphore(taskSlotsFor(threads)),
      log,
    }
    this.#mayHaveRival = mayHaveRival
  }

  async open(signal: AbortSignal): Promise<void> {
    if (this.#mayHaveRival) await this.#refuseRival(signal)
    await this.#context.tables.open()
    signal.throwIfAborted()
    await this.router.listen('c1', (stream, channel) => this.#route(stream, channel))
  }

  async close(): Promise<void> {
    const {dialer: line, threads} = this.#context.tasks
    await Promise.all([this.router.close(), line.close(), threads.close()])
    // The next server must find on disk all that this one has begun to write.
    await Promise.all([this.#owner.close(), this.#context.audit.settled()])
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
    const rival = await this.#c1.dial('c1', AbortSignal.any([signal, impatient.signal])).catch(() => undefined)
    clearTimeout(timer)
    if (!rival) return
    await rival.close()
    throw rivalError()
  }

  async #route(stream: Stream, {peer}: Channel): Promise<C1Query | ShortRequest> {
    const {tables: tables, audit, tasks: tasks} = this.#context
    if (peer.party === 'client') {
      const request = await CLIENT_TO_C1.receive(stream)
      if (request.type === 'query') return new C1Query(this.#context, peer.key, stream, request)
      return async () => {
        const offers = await new C1Admission(tables.catalogue, audit, peer.key).describe(request.table)
        // A query is about to follow. If C2 is out of reach, that query reports it.
        if (request.table !== undefined) tasks.dialer.connect().catch(() => undefined)
        await DESCRIPTIONS.send(stream, offers)
      }
    }
    if (peer.party === 'c1') return this.#workers.route(await FROM_WORKER.receive(stream), stream)
    if (peer.party !== 'owner') throw new RefusedError('C1 answers only clients and the owner.')
    const request = await OWNER_TO_C1.receive(stream)
    return () =>
      request.type === 'audit' ? this.#sendAudit(stream, request.since) : this.#owner.handle(request, stream)
  }

  async #sendAudit(stream: Stream, since: string | undefined): Promise<void> {
    const page: AuditEntry[] = []
    for await (const entry of this.#context.audit.entries(since)) {
      if (page.push(entry) === AUDIT_PAGE_ENTRIES) await AUDIT_PAGE.send(stream, page.splice(0))
    }
    if (page.length > 0) await AUDIT_PAGE.send(stream, page)
    await AUDIT_PAGE.send(stream, [])
  }
}

const rivalError = () =>
  new InputError('Another "skyline c1 serve" is running or draining for this deployment, and there must be only one.')
