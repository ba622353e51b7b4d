/** One client's query at C1: the steps that the `c1Query` machine takes, and the secrets between them. */
import {fingerprintOf} from '../../access/card.js'
import {grantOf, entryOf} from '../../access/catalogue.js'
import {hashOf, newId, toBytes} from '../../access/document.js'
import {modeOf} from '../../query/modes.js'
import {queryShareBytes} from '../../query/shares.js'
import {streamsOf} from '../../stored/segment.js'
import {InputError, type UnavailableError} from '../../errors.js'
import {partitioningOf, type Partitioning} from '../../partitions/partitioning.js'
import type {Stream} from '../../channel/channel.js'
import {forOthers} from '../disk-error.js'
import {failureEntry, type Log} from '../log.js'
import {UPDATE, type Cost, type QueryRequest, type Update} from '../messages.js'
import type {LongRequest} from '../request-router.js'
import type {AuditLog} from './audit-log.js'
import type {DispatchContext} from './dispatch.js'
import {C1Admission} from './admission.js'
import {PartitionedQuery} from './partitioned-query.js'
import type {RunningQueries} from './running-queries.js'
import {TaskCall, type AdmittedQuery, type ResultRelay, type TaskRoute} from './task-call.js'
import type {TableStore} from './table-store.js'

export interface C1Context extends DispatchContext {
  readonly tables: TableStore
  readonly audit: AuditLog
  readonly running: RunningQueries
  readonly log: Log
}

export class C1Query implements LongRequest, ResultRelay {
  /** Resolves, with the reason, once the client has left or has lost its grant. */
  readonly abandoned: Promise<unknown>
  readonly #id = newId()
  readonly #context: C1Context
  readonly #clientKey: string
  readonly #stream: Stream
  readonly #request: QueryRequest
  #cancel!: (reason: unknown) => void
  #commission: AdmittedQuery | undefined
  #partitioning: Partitioning | undefined
  #streams: ReadonlyMap<string, Uint8Array> | undefined
  #release: (() => void) | undefined
  #leave: (() => void) | undefined
  #outbox: Promise<void> = Promise.resolve()
  #cost: Cost | undefined

  constructor(context: C1Context, clientKey: string, stream: Stream, request: QueryRequest) {
    this.#context = context
    this.#clientKey = clientKey
    this.#stream = stream
    this.#request = request
    this.abandoned = Promise.race([stream.ended, new Promise(resolve => (this.#cancel = resolve))])
  }

  async admit(): Promise<void> {
    const {tables: tables, audit, running: running, log} = this.#context
    const {table, header, ticket} = this.#request
    const {catalogue} = tables
    const current = entryOf(catalogue, table)
    const grant = current && grantOf(catalogue, current, this.#clientKey)
    const leave = running.enter({clientKey: this.#clientKey, grant, cancel: this.#cancel})
    this.#release = current && tables.hold(current.manifest)

    const verdict = new C1Admission(catalogue, audit, this.#clientKey).admit(table, header)
    // A client that hangs up keeps its place until its audit entry is written, so it cannot pile entries up.
    this.#leave = () => void verdict.then(leave, leave)
    const {listing, plan} = await verdict
    const share = toBytes(this.#request.share)
    if (share.length !== queryShareBytes(plan)) throw new InputError("C1's share of the query does not fit its header.")
    const {manifest, sealedSeed} = listing
    const {list} = catalogue!
    const brief = {query: this.#id, ticket, client: this.#clientKey, header: hashOf(header), list, manifest, sealedSeed}
    this.#commission = {brief, plan, share}
    this.#partitioning = partitioningOf(header, manifest, plan)
    log({level: 'info', message: 'query started', details: {...this.#details(), table, mode: modeOf(header)}})
  }

  async load(): Promise<void> {
    const {brief, plan} = this.#commission!
    this.#streams = await this.#context.tables.load(brief.manifest, streamsOf(plan))
    this.#release?.()
  }

  /** A fresh attempt at the whole query, as one task. */
  attempt(): TaskCall {
    return new TaskCall(this.#context.tasks, this.#commission!, {
      from: {streams: this.#streams!},
      to: {client: this},
      onProgress: this.#reporter(),
    })
  }

  /** There once `admit` has resolved. A query with one partition is not. */
  get isPartitioned(): boolean {
    return this.#partitioning !== undefined
  }

  inPartitions(): PartitionedQuery {
    return new PartitionedQuery(this.#context, {
      admitted: this.#commission!,
      partitioning: this.#partitioning!,
      streams: this.#streams!,
      client: this,
      onProgress: this.#reporter(),
    })
  }

  masks(attempt: string, half: Uint8Array): void {
    this.#post({type: 'masks', attempt}, half)
  }

  masked(attempt: string, sealedHalf: Uint8Array, cost: Cost): void {
    this.#cost = cost
    this.#post({type: 'masked', attempt, cost}, sealedHalf)
  }

  /** Resolves once all that was posted has left. */
  deliver(): Promise<void> {
    return this.#outbox
  }

  refuse(reason: UnavailableError): void {
    this.end(reason)
  }

  end(error?: unknown): void {
    this.#release?.()
    this.#leave?.()
    if (error === undefined) {
      this.#context.log({level: 'info', message: 'query answered', details: {...this.#details(), ...this.#cost}})
      this.#stream.close()
    } else {
      this.#context.log(failureEntry('query failed', error, this.#details()))
      this.#stream.fail(forOthers(error, 'c1'))
    }
  }

  #reporter(): TaskRoute['onProgress'] {
    return this.#request.progress ? (phase, rounds) => this.#post({type: 'progress', phase, rounds}) : undefined
  }

  /** Queues rather than waits, so that a slow client holds up neither server's work. */
  #post(update: Update, half?: Uint8Array): void {
    this.#outbox = this.#outbox.then(async () => {
      await UPDATE.send(this.#stream, update)
      if (half) await this.#stream.send(update.type, half)
    })
    // `deliver` or `abandoned` reports a failure.
    this.#outbox.catch(() => undefined)
  }

  #details() {
    return {query: this.#id, client: fingerprintOf(this.#clientKey)}
  }
}
