/** One query at the client, up to the arrival of both halves: steps of the `client` machine, each of which takes what the last one returned. */
import {randomBytes} from 'node:crypto'
import {toText} from '../../base/document.js'
import {UnavailableError} from '../../base/errors.js'
import {option} from '../../base/text/option-names.js'
import {count, list} from '../../base/text/wording.js'
import {KEY_BYTES, SEAL_OVERHEAD} from '../../mpc/crypto/sealing-key.js'
import type {ChannelStream} from '../../net/channel/channel.js'
import {maxHalfBytes} from '../../search/engines/answer/halves.js'
import {epsilonOf} from '../../search/kinds/figures/epsilon.js'
import {partitionsNotice} from '../../search/partitions/partitioning.js'
import type {Progress} from '../../search/query/answer.js'
import type {Explanation} from '../../search/query/explanation.js'
import type {RunOptions} from '../../search/query/header.js'
import {prepareQuery, type KnownTable, type PreparedQuery} from '../../search/query/prepared.js'
import {findColumn, requiredColumnsOf, type Question} from '../../search/query/question.js'
import {pinOwners} from '../../trust/homes/pinned-owners.js'
import {CLIENT_TO_C1, CLIENT_TO_C2, TICKET, UPDATE, WITHDRAW, WITHDRAWN, type Update} from '../messages.js'
import {isCheating} from '../peer-guard.js'
import type {Connections} from './connections.js'
import {adviceOn, explainQuery, knownTable} from './forecast.js'
import {fetchGrantedTables, type GrantedTable} from './granted-table.js'

/** A query that C2 would not start is asked so many times in all. */
const MOST_ATTEMPTS = 3

export interface ParsedQuery {
  readonly table: string
  readonly question: Question
  readonly options: RunOptions
  /** Whether rows get typed values beside their text. */
  readonly typed?: boolean | undefined
  /** Whoever has read the table's file has been told of its missing cells, with a count. */
  readonly hasReadFile?: boolean | undefined
  readonly onlyExplains?: boolean | undefined
  readonly onNotice?: ((notice: string) => void) | undefined
  readonly onProgress?: ((progress: Progress) => void) | undefined
}

export interface ClientQuery extends ParsedQuery {
  readonly connections: Connections
  /** From 1. */
  readonly attempt: number
}

export interface DescribedQuery {
  readonly query: ClientQuery
  readonly parts: readonly GrantedTable[]
  readonly known: KnownTable
}

export async function describe(query: ClientQuery): Promise<DescribedQuery> {
  const {connections, table, question, onlyExplains, onNotice} = query
  const {endpoint} = connections
  // C2's handshake runs meanwhile. Its failure counts only later, so that a refusal by C1 comes first.
  if (!onlyExplains) connections.to('c2').catch(() => undefined)
  const stream = endpoint.open(await connections.to('c1'))
  const parts = await fetchGrantedTables(endpoint, stream, table, question.from)
  stream.close()
  const owners = parts.map(({owner}) => owner)
  for (const notice of await pinOwners(endpoint, owners)) onNotice?.(notice)
  return {query, parts, known: knownTable(parts, endpoint.deployment.paillier.bits)}
}

export function explain(described: DescribedQuery): Explanation {
  const {query, known} = described
  const explanation = explainQuery(known, query.question, query.options)
  return {...explanation, notices: [...explanation.notices, ...missingCellsNotice(described)]}
}

function missingCellsNotice({query: {question, hasReadFile}, known: {schema}}: DescribedQuery): string[] {
  const required = requiredColumnsOf(question, schema.names).map(name => schema.columns[findColumn(schema, name)]!)
  const names = [...new Set(required.filter(({incomplete}) => incomplete).map(({name}) => name))]
  return names.length > 0 && !hasReadFile ? [`Rows with a missing cell in ${list(names)} are left out.`] : []
}

export interface EncodedQuery extends DescribedQuery {
  readonly prepared: PreparedQuery
  readonly wasAdvised: boolean
}

export function encode(described: DescribedQuery): EncodedQuery {
  const {query, parts, known} = described
  const prepared = prepareQuery(known, query.question, query.options)
  const advice = adviceOn(prepared)
  const notices = [
    ...prepared.notices,
    ...missingCellsNotice(described),
    partitionsNotice(prepared.header, parts[0]!.manifest, prepared.plan),
    ...advice,
  ]
  for (const notice of notices) if (notice && query.attempt === 1) query.onNotice?.(notice)
  return {...described, prepared, wasAdvised: advice.length > 0}
}

export interface TicketedQuery extends EncodedQuery {
  readonly sentAt: number
  readonly replyKey: string
  readonly ticket: string
  readonly issuer: string
  readonly toC2: ChannelStream
}

export async function getTicket(encoded: EncodedQuery): Promise<TicketedQuery> {
  const {query, parts, prepared} = encoded
  const [{connections}, {header, shares}, {purpose}] = [query, prepared, query.question]
  const c2 = await connections.to('c2')
  const [sentAt, toC2, replyKey] = [performance.now(), connections.endpoint.open(c2), toText(randomBytes(KEY_BYTES))]
  const request = {header, purpose, grants: parts.map(({grant}) => grant), share: toText(shares.c2), replyKey}
  await CLIENT_TO_C2.send(toC2, {type: 'ticket', query: request})
  return {...encoded, sentAt, replyKey, ticket: await TICKET.receive(toC2), issuer: c2.peer.instance!, toC2}
}

export interface SubmittedQuery extends TicketedQuery {
  readonly toC1: ChannelStream
}

export async function submit(ticketed: TicketedQuery): Promise<SubmittedQuery> {
  const {query, prepared, ticket, issuer} = ticketed
  const [{connections, table, onProgress}, {header, shares}, {purpose}] = [query, prepared, query.question]
  const toC1 = connections.endpoint.open(await connections.to('c1'))
  const request = {table, header, purpose, share: toText(shares.c1), ticket, issuer, progress: onProgress !== undefined}
  await CLIENT_TO_C1.send(toC1, {type: 'query', ...request})
  return {...ticketed, toC1}
}

export interface AnsweredQuery extends SubmittedQuery {
  readonly head: Extract<Update, {type: 'answer'}>
  readonly masks: Uint8Array
  /** Still sealed. */
  readonly masked: Uint8Array
  readonly hasWaited: boolean
}

export interface UnservedQuery extends SubmittedQuery {
  /** Why C2 did not take the task, as C1 tells it. */
  readonly failure: UnavailableError
}

/** A C2 that catches C1 cheating says so itself, on the ticket's stream. */
export function awaitBoth(submitted: SubmittedQuery): Promise<AnsweredQuery | UnservedQuery> {
  const caught = submitted.toC2.ended.then(reason =>
    isCheating(reason) ? Promise.reject(reason) : new Promise<never>(() => undefined),
  )
  return Promise.race([receiveHalves(submitted), caught])
}

async function receiveHalves(submitted: SubmittedQuery): Promise<AnsweredQuery | UnservedQuery> {
  const {query, prepared, toC1} = submitted
  const waits = new Set<string>()
  let update = await UPDATE.receive(toC1)
  for (; update.type === 'progress'; update = await UPDATE.receive(toC1)) {
    const {phase, rounds, ahead} = update
    const notice = waitNotice(update)
    if (notice && !waits.has(phase)) query.onNotice?.(notice)
    if (notice) waits.add(phase)
    query.onProgress?.({phase, rounds, ...(ahead !== undefined && {ahead})})
  }
  if (update.type === 'unserved') {
    const failure = await toC1.ended
    if (failure instanceof UnavailableError && failure.party === 'c2' && !isCheating(failure))
      return {...submitted, failure}
    throw failure
  }
  const masks = await toC1.receive('masks', maxHalfBytes(prepared.plan))
  const masked = await toC1.receive('masked', maxHalfBytes(prepared.plan) + SEAL_OVERHEAD)
  return {...submitted, head: update, masks, masked, hasWaited: waits.size > 0}
}

function waitNotice({phase, ahead}: Progress): string | undefined {
  if (phase === 'queued')
    return `C1 is busy: this query waits its turn${ahead ? `, behind ${count(ahead, 'other')}` : ''}.`
  if (phase !== 'awaitingBudget') return undefined
  return `This query waits for this client's others, which have reserved its budget. With ${option('limit')} each reserves less.`
}

/**
 * Each run can show a cheating server a few bits, so a query is asked again only once both servers have said that no
 * task began. One for figures never is, since C1 has charged its epsilon.
 */
export async function withdraw({query, prepared, toC2, failure}: UnservedQuery): Promise<ClientQuery> {
  if (query.attempt === MOST_ATTEMPTS || epsilonOf(prepared.header) > 0) throw failure
  await WITHDRAW.send(toC2, {})
    .then(() => WITHDRAWN.receive(toC2))
    .catch((error: unknown) => Promise.reject(isCheating(error) ? error : failure))
  await query.connections.closeChannels()
  return {...query, attempt: query.attempt + 1}
}

/** How long unmasking takes, and whether it fails, can depend on the data in a way that a cheater chooses. */
export async function hangUp(answered: AnsweredQuery): Promise<AnsweredQuery> {
  await answered.query.connections.hangUp()
  return answered
}
