/** C1, the server that stores tables and drives queries: what it answers to clients and to the owner. */
import type {AuditEntry} from '../../access/audit.js'
import {serialOf} from '../../access/catalogue.js'
import {isIssuedBy} from '../../access/deployment.js'
import type {Manifest} from '../../access/manifest.js'
import {InputError, RefusedError} from '../../errors.js'
import type {TaskQueue} from '../../queue/queue.js'
import type {Store} from '../../store/store.js'
import type {Channel, Stream} from '../../channel/channel.js'
import type {Log} from '../log.js'
import type {Endpoint} from '../endpoint.js'
import {ACK, AUDIT_PAGE, AUDIT_PAGE_ENTRIES, CATALOGUE, CLIENT_TO_C1, DESCRIPTIONS, OWNER_TO_C1} from '../messages.js'
import {RequestRouter, type ShortRequest, type Server} from '../request-router.js'
import {Mutex} from '../mutex.js'
import {AuditLog} from './audit-log.js'
import {C1Admission} from './admission.js'
import {lockHome, type Unlock} from './home-lock.js'
import {Semaphore, taskSlotsFor} from './semaphore.js'
import {C1Query, type C1Context} from './query.js'
import {RunningQueries} from './running-queries.js'
import {taskContextOf} from './task-call.js'
import {sealedFor} from './task-records.js'
import {TableStore} from './table-store.js'

/** How long a starting server waits for a running one to answer. */
const RIVAL_MS = 500

export interface C1Settings {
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
  readonly #updates = new Mutex()
  #lock: Promise<Unlock | undefined> | undefined

  constructor(c1: Endpoint, {store, queue, threads, places, log, mayHaveRival}: C1Settings) {
    const tasks = taskContextOf(c1, threads)
    const context = {tasks, queue: queue && sealedFor(c1.keyring, queue), slots: new Semaphore(taskSlotsFor(threads))}
    this.router = new RequestRouter(c1, log)
    this.#c1 = c1
    this.#context = {
      tables: new TableStore(c1, store, log),
      audit: new AuditLog(c1.home),
      running: new RunningQueries(places),
      ...context,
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
    await Promise.all([this.#updates.settled(), this.#context.audit.settled()])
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
    if (peer.party !== 'owner') throw new RefusedError('C1 answers only clients and the owner.')
    const request = await OWNER_TO_C1.receive(stream)
    switch (request.type) {
      case 'catalogue':
        return () => CATALOGUE.send(stream, tables.catalogue ?? null)
      case 'amend':
        return () => this.#amend(stream, request.upload)
      case 'audit':
        return () => this.#sendAudit(stream, request.since)
    }
  }

  async #amend(stream: Stream, upload: Manifest | undefined): Promise<void> {
    const {tables: tables, running: running, log} = this.#context
    if (upload && !isIssuedBy(this.#c1.deployment, upload)) throw new InputError("That manifest is not the owner's.")
    const release = upload && tables.hold(upload)
    try {
      if (upload) {
        await tables.receive(upload, stream)
        await ACK.send(stream, {})
      }
      // Commands that run at once take turns, so that none builds on a catalogue that another is replacing.
      await this.#updates.take(async () => {
        await CATALOGUE.send(stream, tables.catalogue ?? null)
        const next = await CATALOGUE.receive(stream)
        if (!next) return
        await tables.commit(next, () => running.keepOnly(next.grants))
        log({level: 'info', message: 'catalogue changed', details: {serial: serialOf(next)}})
      })
      await ACK.send(stream, {})
    } finally {
      release?.()
    }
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
