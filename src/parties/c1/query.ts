/** One client's query at C1: the steps of the `c1Query` machine, each of which takes what the last one returned. */
import {newId, toBytes} from '../../base/document.js'
import {InputError} from '../../base/errors.js'
import type {Log} from '../../base/log.js'
import type {Channel, ChannelStream} from '../../net/channel/channel.js'
import {partitioningOf, type Partitioning} from '../../search/partitions/partitioning.js'
import type {Progress} from '../../search/query/answer.js'
import {modeOf} from '../../search/query/modes.js'
import {queryShareBytes} from '../../search/query/shares.js'
import {streamsOf} from '../../search/stored/segment.js'
import {fingerprintOf} from '../../trust/access/card.js'
import {paillierKeyOf} from '../../trust/access/manifest.js'
import {hashOfTerms} from '../../trust/access/ticket.js'
import {Conversation} from '../conversation.js'
import type {Charge, Ledger} from '../ledger.js'
import {UPDATE, type QueryRequest} from '../messages.js'
import type {PeerGuard} from '../peer-guard.js'
import type {C1Admission} from './admission.js'
import {ClientStatistics} from './client-statistics.js'
import {footprintOf} from './footprint.js'
import type {DispatchContext} from './partitioned/dispatch.js'
import {PartitionedQuery} from './partitioned/query.js'
import type {QueryQueue} from './query-queue.js'
import type {TableStore} from './table-store.js'
import {TaskCall, type AdmittedQuery, type SearchListener, type TaskOutput, type TaskSpec} from './task-call.js'

/** A client sends a pulse at least every second. One that misses it was probably killed, but gets time to come back. */
const SILENT_MS = 1500

export interface C1Context extends DispatchContext {
  readonly tables: TableStore
  /** Under the catalogues of this moment. */
  readonly admissionOf: (clientKey: string) => C1Admission
  readonly ledger: Ledger
  readonly queries: QueryQueue
  readonly guard: PeerGuard
  readonly maxSeconds: number
  readonly log: Log
}

export class C1Query extends Conversation<C1Context, QueryRequest> {
  readonly id: string
  readonly #channel: Channel
  readonly #arrivedAt = performance.now()

  constructor(context: C1Context, channel: Channel, stream: ChannelStream, request: QueryRequest) {
    const id = newId()
    super('c1', {context, stream, request}, {query: id, client: fingerprintOf(channel.peer.key)})
    this.id = id
    this.#channel = channel
  }

  get clientKey(): string {
    return this.#channel.peer.key
  }

  get isSilent(): boolean {
    return this.#channel.silentMs >= SILENT_MS
  }

  get ageMs(): number {
    return Math.round(performance.now() - this.#arrivedAt)
  }

  /** It does not wait, so that a slow client holds up neither server's work. `abandoned` reports a failure. */
  report(progress: Progress): void {
    UPDATE.send(this.stream, {type: 'progress', ...progress}).catch(() => undefined)
  }
}

export interface QueuedQuery {
  readonly query: C1Query
  readonly bits: number
  readonly mustWait: boolean
  readonly turn: Promise<void>
}

/** Checks the query and queues it. It charges nothing. */
export async function admit(query: C1Query, signal: AbortSignal): Promise<QueuedQuery> {
  const {context, request, clientKey, id} = query
  const {admissionOf, ledger, queries, tasks, guard} = context
  const {parts, plan} = await admissionOf(clientKey).allow(request)
  await guard.refuseIfCaught()
  await ledger.check({id, header: request.header, purpose: request.purpose, parts, plan})
  if (toBytes(request.share).length !== queryShareBytes(plan)) {
    throw new InputError("C1's share of the query does not fit its header.")
  }
  signal.throwIfAborted()
  tasks.dialer.prepare({baseOts: true})

  const {bits, memoryBytes} = footprintOf(plan, paillierKeyOf(parts[0]!.manifest, tasks.deployment))
  let onStart!: () => void
  let mustWait = false
  const turn = new Promise<void>(resolve => (onStart = resolve))
  const leave = queries.enter({
    ...{clientKey, memoryBytes, onStart},
    isGranted: () => admissionOf(clientKey).stillGrants(parts),
    cancel: reason => query.cancel(reason),
    onWait: ahead => {
      mustWait = true
      query.report({phase: 'queued', rounds: 0, ahead})
    },
  })
  // A client that hangs up keeps its place until its audit entry is written, so it cannot pile entries up.
  void query.ended.then(() => ledger.written()).then(leave)
  return {query, bits, mustWait, turn}
}

export const awaitTurn = (queued: QueuedQuery): Promise<QueuedQuery> => queued.turn.then(() => queued)

export interface ChargedQuery {
  readonly query: C1Query
  readonly charge: Charge
  readonly admitted: AdmittedQuery
  readonly statistics: ClientStatistics
  /** A query with one partition has none. */
  readonly partitioning: Partitioning | undefined
}

/** The catalogues may have changed while it waited, so it is checked again. Its versions are then kept for it. */
export async function charge({query, bits}: QueuedQuery, signal: AbortSignal): Promise<ChargedQuery & HeldParts> {
  const {context, request, clientKey, id, ended} = query
  const {table, header, purpose, ticket} = request
  const {parts, plan} = await context.admissionOf(clientKey).allow(request)
  const holds = parts.map(({manifest}) => context.tables.hold(manifest))
  const release = () => holds.forEach(release => release())
  void ended.then(release)

  const onWait = () => query.report({phase: 'awaitingBudget', rounds: 0})
  const charge = await context.ledger.charge({id, header, purpose, parts, plan}, {ended, signal, onWait})
  void ended.then(context.tasks.slicer.enter(id, {bits, isSuspended: () => query.isSilent}))
  query.log('query started', {table, mode: modeOf(header), waitedMs: query.ageMs})

  const credentials = {
    ...{query: id, ticket, client: clientKey, terms: hashOfTerms(request), rowsLeft: charge.rowsLeft},
    parts: parts.map(({catalogue: {list}, entry: {sealedSeed}, manifest, grant}) => ({
      list,
      manifest,
      grant,
      sealedSeed,
    })),
  }
  const issuer = header.partitions ? undefined : request.issuer
  const grants = parts.map(({grant}) => grant)
  return {
    ...{query, charge, release},
    admitted: {credentials, plan, share: toBytes(request.share), issuer},
    statistics: new ClientStatistics(header, plan.layout.rows, grants),
    partitioning: partitioningOf(header, parts[0]!.manifest, plan),
  }
}

export interface HeldParts {
  readonly release: () => void
}

export type LoadedQuery = ChargedQuery & Pick<TaskSpec, 'from'>

export async function load({release, ...charged}: ChargedQuery & HeldParts): Promise<LoadedQuery> {
  const {credentials, plan} = charged.admitted
  const parts = credentials.parts.map(async ({manifest}, at) => ({
    streams: await charged.query.context.tables.load(manifest, streamsOf({...plan, parts: [plan.parts[at]!]})),
  }))
  return {...charged, from: {parts: await Promise.all(parts).finally(release)}}
}

export function asOneTask(loaded: LoadedQuery): TaskCall {
  const {query, admitted, from} = loaded
  return new TaskCall(query.context.tasks, {admitted, from, to: 'client'}, searchListenerOf(loaded))
}

export function inPartitions(loaded: LoadedQuery): PartitionedQuery {
  const {query, admitted, from, partitioning} = loaded
  const onPhase = (phase: string) => query.request.progress && query.report({phase, rounds: 0})
  const onSearch = searchListenerOf(loaded)
  return new PartitionedQuery(query.context, {admitted, from, partitioning: partitioning!, onPhase, onSearch})
}

function searchListenerOf({query, statistics}: LoadedQuery): SearchListener | undefined {
  if (!query.request.progress) return undefined
  return (state, rounds) => statistics.progress(state, rounds).forEach(progress => query.report(progress))
}

/** A C2 that has seen a task's openings may say that it never began, so the client needs C1's word for that too. */
export const reportUnserved = ({stream}: C1Query): Promise<void> => UPDATE.send(stream, {type: 'unserved'})

/** No row leaves before it is counted on disk. */
export async function record({query, charge, statistics}: ChargedQuery, {halves, cost}: TaskOutput) {
  await charge.settle(halves!.released)
  query.log('query answered', {...cost, ms: query.ageMs})
  return {query, halves: halves!, cost: statistics.cost(cost)}
}

/** A client that has both halves hangs up at once, perhaps before C1 hears that they have left. */
export async function deliver({query: {stream}, halves, cost}: Awaited<ReturnType<typeof record>>): Promise<void> {
  const {masks, masked, ...head} = halves
  await Promise.allSettled([
    UPDATE.send(stream, {type: 'answer', ...head, cost}),
    stream.send('masks', masks),
    stream.send('masked', masked),
  ])
}
