/** One client's query at C1: the steps that the `c1Query` machine takes, and the secrets between them. */
import {fingerprintOf} from '../../trust/access/card.js'
import {entryOf} from '../../trust/access/catalogue.js'
import {hashOf, newId, toBytes} from '../../base/document.js'
import {publicKeyOf} from '../../trust/access/manifest.js'
import {modeOf} from '../../search/query/modes.js'
import {queryShareBytes} from '../../search/query/shares.js'
import {streamsOf} from '../../search/stored/segment.js'
import {InputError, UnavailableError} from '../../base/errors.js'
import {partitioningOf, type Partitioning} from '../../search/partitions/partitioning.js'
import type {Channel, ChannelStream} from '../../net/channel/channel.js'
import {endingOf, maxRowsOf, type AuditLog} from '../../trust/audit/log.js'
import {forOthers} from '../../trust/homes/disk-error.js'
import {failureEntry, type Log} from '../../base/log.js'
import {UPDATE, type Cost, type QueryRequest, type Update} from '../messages.js'
import type {LongRequest} from '../request-router.js'
import {ClientStatistics} from './client-statistics.js'
import {footprintOf} from './footprint.js'
import type {DispatchContext} from './partitioned/dispatch.js'
import {C1Admission} from './admission.js'
import {PartitionedQuery} from './partitioned/query.js'
import type {QueryQueue} from './query-queue.js'
import {TaskCall, type AdmittedQuery, type ResultRelay, type TaskRoute} from './task-call.js'
import type {TableStore} from './table-store.js'

/** A client sends a pulse at least every second. One that misses it was probably killed, but gets time to come back. */
const SILENT_MS = 1500

export interface C1Context extends DispatchContext {
  readonly tables: TableStore
  readonly audit: AuditLog
  readonly queries: QueryQueue
  readonly log: Log
}

export class C1Query implements LongRequest, ResultRelay {
  /** Resolves, with the reason, once the client has left or has lost its grant. */
  readonly abandoned: Promise<unknown>
  readonly #id = newId()
  readonly #context: C1Context
  readonly #channel: Channel
  readonly #stream: ChannelStream
  readonly #request: QueryRequest
  readonly #arrivedAt = performance.now()
  readonly #started: Promise<void>
  /** What gives back its place, its share of the time and its version of the table. */
  readonly #releases: (() => void)[] = []
  #onStart!: () => void
  #cancel!: (reason: unknown) => void
  #hasStarted = false
  #hasEnded = false
  #wasAbandoned = false
  /** Resolves, once its verdict is on disk, with the most rows that it may release if it was admitted. */
  #charged: Promise<number | undefined> = Promise.resolve(undefined)
  #admitted: AdmittedQuery | undefined
  #statistics: ClientStatistics | undefined
  #partitioning: Partitioning | undefined
  #streams: ReadonlyMap<string, Uint8Array> | undefined
  #releaseTable: (() => void) | undefined
  #outbox: Promise<void> = Promise.resolve()
  #cost: Cost | undefined

  constructor(context: C1Context, channel: Channel, stream: ChannelStream, request: QueryRequest) {
    this.#context = context
    this.#channel = channel
    this.#stream = stream
    this.#request = request
    this.#started = new Promise(resolve => (this.#onStart = resolve))
    this.abandoned = Promise.race([stream.ended, new Promise(resolve => (this.#cancel = resolve))])
    void this.abandoned.then(() => (this.#wasAbandoned = true))
  }

  /** There once `admit` has resolved. */
  get mustWait(): boolean {
    return this.#admitted === undefined
  }

  /** Checks the query and queues it. If its turn has come already, also charges it. */
  async admit(): Promise<void> {
    const {tables, audit, queries, tasks} = this.#context
    const {table, header, share} = this.#request
    const clientKey = this.#channel.peer.key
    const {listing, grant, plan} = await new C1Admission(tables.catalogue, audit, clientKey).check(table, header)
    if (toBytes(share).length !== queryShareBytes(plan))
      throw new InputError("C1's share of the query does not fit its header.")
    if (this.#hasEnded) return
    tasks.dialer.prepare({baseOts: true})
    const {bits, memoryBytes} = footprintOf(plan, publicKeyOf(listing.manifest, tasks.deployment))
    const leave = queries.enter({
      clientKey,
      grant: grant.number,
      memoryBytes,
      cancel: this.#cancel,
      onWait: ahead => this.#post({type: 'progress', phase: 'queued', rounds: 0, ahead}),
      onStart: () => {
        this.#hasStarted = true
        this.#releases.push(
          tasks.slicer.enter(this.#id, {bits, isSuspended: () => this.#channel.silentMs >= SILENT_MS}),
        )
        this.#onStart()
      },
    })
    this.#releases.push(leave)
    if (this.#hasStarted) await this.#charge()
  }

  async awaitTurn(): Promise<void> {
    await this.#started
    if (!this.#hasEnded) await this.#charge()
  }

  async load(): Promise<void> {
    const {brief, plan} = this.#admitted!
    this.#streams = await this.#context.tables.load(brief.manifest, streamsOf(plan))
    this.#releaseTable?.()
  }

  /** A fresh attempt at the whole query, as one task. */
  attempt(): TaskCall {
    return new TaskCall(this.#context.tasks, this.#admitted!, {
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
      admitted: this.#admitted!,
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
    this.#post({type: 'masked', attempt, cost: this.#statistics!.cost(cost)}, sealedHalf)
  }

  /** Resolves once all that was posted has left. */
  deliver(): Promise<void> {
    return this.#outbox
  }

  refuse(reason: UnavailableError): void {
    this.end(reason)
  }

  end(error?: unknown): void {
    const {audit, log} = this.#context
    const [ended, rounds] = [endingOf(error, this.#wasAbandoned), this.#cost?.rounds ?? 0]
    this.#hasEnded = true
    this.#releaseTable?.()
    // A client that hangs up keeps its place until its audit entry is written, so it cannot pile entries up.
    void this.#charged.then(maxRows => {
      if (maxRows !== undefined) audit.recordEnding({query: this.#id, ended, rows: Math.min(rounds, maxRows)})
      for (const release of this.#releases) release()
    })
    if (error === undefined) {
      log({level: 'info', message: 'query answered', details: {...this.#details(), ...this.#cost, ms: this.#ageMs()}})
      this.#stream.close()
    } else {
      const isBusy = error instanceof UnavailableError && error.code === 'BUSY'
      log(failureEntry('query failed', error, {...this.#details(), outcome: isBusy ? 'busy' : ended}))
      this.#stream.fail(forOthers(error, 'c1'))
    }
  }

  /** The catalogue may have changed while it waited, so it is checked again. */
  async #charge(): Promise<void> {
    const {tables, audit, log} = this.#context
    const {table, header, ticket, share} = this.#request
    const [{catalogue}, client, waitedMs] = [tables, this.#channel.peer.key, this.#ageMs()]
    const current = entryOf(catalogue, table)
    this.#releaseTable = current && tables.hold(current.manifest)
    const verdict = new C1Admission(catalogue, audit, client).admit(this.#id, table, header)
    this.#charged = verdict.then(
      ({plan}) => maxRowsOf(plan),
      () => undefined,
    )

    const {
      listing: {manifest, sealedSeed},
      grant,
      plan,
    } = await verdict
    const brief = {query: this.#id, ticket, client, header: hashOf(header), list: catalogue!.list, manifest, sealedSeed}
    this.#admitted = {brief, plan, share: toBytes(share)}
    this.#statistics = new ClientStatistics(header, plan.layout.rows, grant)
    this.#partitioning = partitioningOf(header, manifest, plan)
    log({level: 'info', message: 'query started', details: {...this.#details(), table, mode: modeOf(header), waitedMs}})
  }

  #reporter(): TaskRoute['onProgress'] {
    if (!this.#request.progress) return undefined
    return (phase, rounds, inLoop) => {
      const reports = inLoop ? this.#statistics!.progress(phase, rounds) : [{phase, rounds}]
      for (const report of reports) this.#post({type: 'progress', ...report})
    }
  }

  #ageMs(): number {
    return Math.round(performance.now() - this.#arrivedAt)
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
    return {query: this.#id, client: fingerprintOf(this.#channel.peer.key)}
  }
}
