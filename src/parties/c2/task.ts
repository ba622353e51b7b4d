/** One task at C2: the steps that the `c2Task` machine takes, and the secrets between them. */
import {fingerprintOf} from '../../access/card.js'
import {toBytes} from '../../access/document.js'
import type {Keyring} from '../../access/keyring.js'
import {replyKeyFor, type Ticket} from '../../access/ticket.js'
import type {OtSetup} from '../../crypto/ot/setup.js'
import type {Sealer} from '../../stored/sealed-rows.js'
import type {Plan} from '../../query/plan.js'
import {Task} from '../../engines/task.js'
import {RefusedError, type UnavailableError} from '../../errors.js'
import type {Stream} from '../../channel/channel.js'
import {forOthers} from '../disk-error.js'
import {failureEntry, type Log} from '../log.js'
import {ACK, type TaskKind, type TaskRequest} from '../messages.js'
import type {LongRequest} from '../request-router.js'
import {planFor} from '../task-plan.js'
import type {C2Admission} from './admission.js'
import type {PrivateKeyStore} from './private-key-store.js'

export interface C2Context {
  readonly keyring: Keyring
  readonly admission: C2Admission
  readonly log: Log
  readonly keys: PrivateKeyStore
}

export class C2Task implements LongRequest {
  readonly job: TaskKind
  readonly #context: C2Context
  readonly #stream: Stream
  readonly #link: Promise<OtSetup>
  readonly #request: TaskRequest
  #admitted: {ticket: Ticket; plan: Plan} | undefined
  #task: Task | undefined

  constructor(context: C2Context, stream: Stream, link: Promise<OtSetup>, request: TaskRequest) {
    this.job = request.job
    this.#context = context
    this.#stream = stream
    this.#link = link
    this.#request = request
  }

  /** There once `accept` has resolved. */
  get task(): Task {
    return this.#task!
  }

  /** Resolves once C1 has left, with the reason. */
  get abandoned(): Promise<unknown> {
    return this.#stream.ended
  }

  async admit(): Promise<void> {
    this.#admitted = await this.#context.admission.admit(this.#request)
  }

  async accept(signal: AbortSignal): Promise<void> {
    const {ticket, plan} = this.#admitted!
    const {brief, job, attempt} = this.#request
    const decryptor = await this.#context.keys.decryptor(signal, brief.manifest.keyId)
    await ACK.send(this.#stream, {})
    this.#context.log({
      level: 'info',
      message: 'task accepted',
      details: {...this.#details(), table: brief.manifest.table},
    })
    const reply = (half: Uint8Array) => this.#stream.send('masked', replyKeyFor(ticket.replyKey, attempt).seal(half))
    this.#task = new Task({
      server: {role: 'c2', decryptor, sealer: this.#sealer(ticket)},
      otSetup: await this.#link,
      number: this.#stream.id,
      wire: this.#stream,
      plan: planFor(plan, job),
      queryShare: toBytes(ticket.share),
      from: job.from === 'table' ? {sealedSeed: toBytes(brief.sealedSeed)} : {parcels: []},
      to: job.to === 'client' ? {client: reply} : {parcels: () => Promise.resolve()},
    })
  }

  refuse(reason: UnavailableError): void {
    this.end(reason)
  }

  end(error?: unknown): void {
    if (error === undefined) {
      this.#context.log({level: 'info', message: 'task done', details: this.#details()})
      this.#stream.close()
    } else {
      this.#context.log(failureEntry('task failed', error, this.#details()))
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
