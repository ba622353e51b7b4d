/** One task at C2: the steps that the `c2Task` machine takes, and the secrets between them. */
import {fingerprintOf} from '../../trust/access/card.js'
import {toBytes} from '../../base/document.js'
import type {Keyring} from '../../trust/access/keyring.js'
import {replyKeyFor, type Ticket} from '../../trust/access/ticket.js'
import type {OtSetup} from '../../mpc/crypto/ot/setup.js'
import type {Sealer} from '../../search/stored/sealed-rows.js'
import type {Plan} from '../../search/query/plan.js'
import {Task} from '../../search/engines/task.js'
import {RefusedError, UnavailableError} from '../../base/errors.js'
import type {ChannelStream} from '../../net/channel/channel.js'
import {modeOf} from '../../search/query/modes.js'
import {endingOf, maxRowsOf, outcomeOf, type AuditLog} from '../../trust/audit/log.js'
import {forOthers} from '../../trust/homes/disk-error.js'
import {failureEntry, type Log} from '../../base/log.js'
import {ACK, type TaskKind, type TaskRequest} from '../messages.js'
import type {LongRequest} from '../request-router.js'
import {planFor} from '../task-plan.js'
import type {C2Admission} from './admission.js'
import type {PrivateKeyStore} from './private-key-store.js'

export interface C2Context {
  readonly keyring: Keyring
  readonly admission: C2Admission
  readonly audit: AuditLog
  readonly log: Log
  readonly keys: PrivateKeyStore
}

export class C2Task implements LongRequest {
  readonly job: TaskKind
  readonly #context: C2Context
  readonly #stream: ChannelStream
  readonly #otSetup: Promise<OtSetup>
  readonly #request: TaskRequest
  #admitted: {ticket: Ticket; plan: Plan} | undefined
  #task: Task | undefined
  #wasAbandoned = false
  /** The most rows in the half that it has sent the client. */
  #released = 0

  constructor(context: C2Context, stream: ChannelStream, otSetup: Promise<OtSetup>, request: TaskRequest) {
    this.job = request.job
    this.#context = context
    this.#stream = stream
    this.#otSetup = otSetup
    this.#request = request
    void stream.ended.then(() => (this.#wasAbandoned = true))
  }

  /** There once `accept` has resolved. */
  get task(): Task {
    return this.#task!
  }

  /** Resolves once C1 has left, with the reason. */
  get abandoned(): Promise<unknown> {
    return this.#stream.ended
  }

  /** Its own log has the query before it does any work. A task between parcels reads no table and releases no row. */
  async admit(): Promise<void> {
    const {admission, audit} = this.#context
    const {brief, job} = this.#request
    const {table, tableVersion} = brief.manifest
    const asked = {query: brief.query, client: fingerprintOf(brief.client), table, tableVersion}
    const {ticket, plan} = await admission.admit(this.#request).catch(async (error: unknown) => {
      if (error instanceof RefusedError) await audit.record({...asked, outcome: outcomeOf(error)})
      throw error
    })
    if (job.from === 'table' || job.to === 'client') {
      const {grant, header} = ticket
      const terms = {name: grant.client.name, grant: grant.number, mode: modeOf(header), maxRows: maxRowsOf(plan)}
      await audit.record({...asked, ...terms, outcome: 'admitted'})
    }
    this.#admitted = {ticket, plan}
  }

  async accept(signal: AbortSignal): Promise<void> {
    const {ticket, plan} = this.#admitted!
    const {brief, job, attempt, link} = this.#request
    const decryptor = await this.#context.keys.decryptor(signal, brief.manifest.keyId)
    await ACK.send(this.#stream, {})
    this.#context.log({
      level: 'info',
      message: 'task accepted',
      details: {...this.#details(), table: brief.manifest.table},
    })
    const reply = (half: Uint8Array) => {
      this.#released = maxRowsOf(plan)
      return this.#stream.send('masked', replyKeyFor(ticket.replyKey, attempt).seal(half))
    }
    this.#task = new Task({
      server: {role: 'c2', decryptor, sealer: this.#sealer(ticket)},
      otSetup: await this.#otSetup,
      link,
      number: this.#stream.id,
      wire: this.#stream,
      plan: planFor(plan, job),
      queryShare: toBytes(ticket.share),
      from: job.from === 'table' ? {sealedSeed: toBytes(brief.sealedSeed)} : {parcels: []},
      to: job.to === 'client' ? {client: reply} : {parcels: () => Promise.resolve()},
    })
  }

  /** The loop has ended, and no round finds more than one row. */
  countRounds(rounds: number): void {
    this.#released = Math.min(this.#released, rounds)
  }

  refuse(reason: UnavailableError): void {
    this.end(reason)
  }

  end(error?: unknown): void {
    const ended = endingOf(error, this.#wasAbandoned)
    if (this.#admitted && this.job.to === 'client') {
      this.#context.audit.recordEnding({query: this.#request.brief.query, ended, rows: this.#released})
    }
    if (error === undefined) {
      this.#context.log({level: 'info', message: 'task done', details: this.#details()})
      this.#stream.close()
    } else {
      const isBusy = error instanceof UnavailableError && error.code === 'BUSY'
      this.#context.log(failureEntry('task failed', error, {...this.#details(), outcome: isBusy ? 'busy' : ended}))
      this.#stream.fail(forOthers(error, 'c2'))
    }
  }

  /** Bound to the ticket and to C1's id for the query, so a parcel opens in no other query. */
  #sealer(ticket: Ticket): Sealer {
    const key = this.#context.keyring.ownKey('parcel', ticket.id, this.#request.brief.query)
    return {
      seal: plain => key.seal(plain),
      open(sealed) {
        const plain = key.open(sealed)
        if (!plain) throw new RefusedError('A parcel from C1 does not belong to this query.')
        return plain
      },
    }
  }

  #details() {
    const {brief, attempt} = this.#request
    return {query: brief.query, attempt, client: fingerprintOf(brief.client)}
  }
}
