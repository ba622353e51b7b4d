/** One client's query at C1: the steps that the `c1Query` machine takes, and the secrets between them. */
import {fingerprintOf} from '../../access/card.js'
import {grantOf, listingOf} from '../../access/catalogue.js'
import {hashOf, newId, toBytes} from '../../access/document.js'
import {modeOf} from '../../access/header.js'
import {queryShareBytes} from '../../engines/query.js'
import {streamsOf} from '../../engines/segment.js'
import {InputError, type UnavailableError} from '../../errors.js'
import {partitioningOf, type Partitioning} from '../../partitions/partitioning.js'
import type {Stream} from '../../transport/channel.js'
import {forOthers} from '../disk-error.js'
import {failureEntry, type Log} from '../log.js'
import {UPDATE, type Cost, type QueryRequest, type Update} from '../messages.js'
import type {Work} from '../reception.js'
import type {AuditLog} from './audit-log.js'
import type {Crew} from './dispatch.js'
import {Gate} from './gate.js'
import {PartitionedQuery} from './partitioned-query.js'
import type {Roster} from './roster.js'
import {TaskCall, type Commission, type Courier, type Order} from './task-call.js'
import type {Vault} from './vault.js'

export interface Office extends Crew {
  readonly vault: Vault
  readonly audit: AuditLog
  readonly roster: Roster
  readonly log: Log
}

export class C1Query implements Work, Courier {
  /** Resolves, with the reason, once the client has left or has lost its grant. */
  readonly abandoned: Promise<unknown>
  readonly #id = newId()
  readonly #office: Office
  readonly #clientKey: string
  readonly #stream: Stream
  readonly #request: QueryRequest
  #cancel!: (reason: unknown) => void
  #commission: Commission | undefined
  #partitioning: Partitioning | undefined
  #streams: ReadonlyMap<string, Uint8Array> | undefined
  #release: (() => void) | undefined
  #leave: (() => void) | undefined
  #outbox: Promise<void> = Promise.resolve()
  #cost: Cost | undefined

  constructor(office: Office, clientKey: string, stream: Stream, request: QueryRequest) {
    this.#office = office
    this.#clientKey = clientKey
    this.#stream = stream
    this.#request = request
    this.abandoned = Promise.race([stream.ended, new Promise(resolve => (this.#cancel = resolve))])
  }

  async admit(): Promise<void> {
    const {vault, audit, roster, log} = this.#office
    const {table, header, ticket} = this.#request
    const {catalogue} = vault
    const current = listingOf(catalogue, table)
    const grant = current && grantOf(catalogue, current, this.#clientKey)
    const leave = roster.enter({clientKey: this.#clientKey, grant, cancel: this.#cancel})
    this.#release = current && vault.hold(current.manifest)

    const verdict = new Gate(catalogue, audit, this.#clientKey).admit(table, header)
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
    this.#streams = await this.#office.vault.load(brief.manifest, streamsOf(plan))
    this.#release?.()
  }

  /** A fresh attempt at the whole query, as one task. */
  attempt(): TaskCall {
    return new TaskCall(this.#office.workshop, this.#commission!, {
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
    return new PartitionedQuery(this.#office, {
      commission: this.#commission!,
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

  turnAway(reason: UnavailableError): void {
    this.end(reason)
  }

  end(error?: unknown): void {
    this.#release?.()
    this.#leave?.()
    if (error === undefined) {
      this.#office.log({level: 'info', message: 'query answered', details: {...this.#details(), ...this.#cost}})
      this.#stream.close()
    } else {
      this.#office.log(failureEntry('query failed', error, this.#details()))
      this.#stream.fail(forOthers(error, 'c1'))
    }
  }

  #reporter(): Order['onProgress'] {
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
