/** C1, the server that stores tables and drives queries: what it answers to clients and to the owner. */
import type {AuditEntry} from '../../access/audit.js'
import {serialOf} from '../../access/catalogue.js'
import {isIssuedBy} from '../../access/deployment.js'
import type {Manifest} from '../../access/manifest.js'
import {InputError, RefusedError} from '../../errors.js'
import type {TaskQueue} from '../../store/queue.js'
import type {Store} from '../../store/store.js'
import type {Channel, Stream} from '../../transport/channel.js'
import type {Log} from '../log.js'
import type {Member} from '../member.js'
import {ACK, AUDIT_PAGE, AUDIT_PAGE_ENTRIES, CATALOGUE, CLIENT_TO_C1, OFFERS, OWNER_TO_C1} from '../messages.js'
import {Reception, type Errand, type Server} from '../reception.js'
import {Turns} from '../turns.js'
import {AuditLog} from './audit-log.js'
import {Gate} from './gate.js'
import {lockHome, type Unlock} from './home-lock.js'
import {Lanes, lanesFor} from './lanes.js'
import {C1Query, type Office} from './query.js'
import {Roster} from './roster.js'
import {workshopOf} from './task-call.js'
import {sealedFor} from './task-records.js'
import {Vault} from './vault.js'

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
  readonly reception: Reception<C1Query>
  readonly #c1: Member
  readonly #office: Office
  readonly #mayHaveRival: boolean
  readonly #amendments = new Turns()
  #lock: Promise<Unlock | undefined> | undefined

  constructor(c1: Member, {store, queue, threads, places, log, mayHaveRival}: C1Settings) {
    const workshop = workshopOf(c1, threads)
    const crew = {workshop, queue: queue && sealedFor(c1.keyring, queue), lanes: new Lanes(lanesFor(threads))}
    this.reception = new Reception(c1, log)
    this.#c1 = c1
    this.#office = {
      vault: new Vault(c1, store, log),
      audit: new AuditLog(c1.home),
      roster: new Roster(places),
      ...crew,
      log,
    }
    this.#mayHaveRival = mayHaveRival
  }

  async open(signal: AbortSignal): Promise<void> {
    if (this.#mayHaveRival) await this.#refuseRival(signal)
    await this.#office.vault.open()
    signal.throwIfAborted()
    await this.reception.listen('c1', (stream, channel) => this.#route(stream, channel))
  }

  async close(): Promise<void> {
    const {line, threads} = this.#office.workshop
    await Promise.all([this.reception.close(), line.close(), threads.close()])
    // The next server must find on disk all that this one has begun to write.
    await Promise.all([this.#amendments.settled(), this.#office.audit.settled()])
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

  async #route(stream: Stream, {peer}: Channel): Promise<C1Query | Errand> {
    const {vault, audit, workshop} = this.#office
    if (peer.party === 'client') {
      const request = await CLIENT_TO_C1.receive(stream)
      if (request.type === 'query') return new C1Query(this.#office, peer.key, stream, request)
      return async () => {
        const offers = await new Gate(vault.catalogue, audit, peer.key).offers(request.table)
        // A query is about to follow. If C2 is out of reach, that query reports it.
        if (request.table !== undefined) workshop.line.connect().catch(() => undefined)
        await OFFERS.send(stream, offers)
      }
    }
    if (peer.party !== 'owner') throw new RefusedError('C1 answers only clients and the owner.')
    const request = await OWNER_TO_C1.receive(stream)
    switch (request.type) {
      case 'catalogue':
        return () => CATALOGUE.send(stream, vault.catalogue ?? null)
      case 'amend':
        return () => this.#amend(stream, request.upload)
      case 'audit':
        return () => this.#sendAudit(stream, request.since)
    }
  }

  async #amend(stream: Stream, upload: Manifest | undefined): Promise<void> {
    const {vault, roster, log} = this.#office
    if (upload && !isIssuedBy(this.#c1.deployment, upload)) throw new InputError("That manifest is not the owner's.")
    const release = upload && vault.hold(upload)
    try {
      if (upload) {
        await vault.receive(upload, stream)
        await ACK.send(stream, {})
      }
      // Commands that run at once take turns, so that none builds on a catalogue that another is replacing.
      await this.#amendments.take(async () => {
        await CATALOGUE.send(stream, vault.catalogue ?? null)
        const next = await CATALOGUE.receive(stream)
        if (!next) return
        await vault.commit(next, () => roster.keepOnly(next.grants))
        log({level: 'info', message: 'catalogue changed', details: {serial: serialOf(next)}})
      })
      await ACK.send(stream, {})
    } finally {
      release?.()
    }
  }

  async #sendAudit(stream: Stream, since: string | undefined): Promise<void> {
    const page: AuditEntry[] = []
    for await (const entry of this.#office.audit.entries(since)) {
      if (page.push(entry) === AUDIT_PAGE_ENTRIES) await AUDIT_PAGE.send(stream, page.splice(0))
    }
    if (page.length > 0) await AUDIT_PAGE.send(stream, page)
    await AUDIT_PAGE.send(stream, [])
  }
}

const rivalError = () =>
  new InputError('Another "skyline c1 serve" is running or draining for this deployment, and there must be only one.')
