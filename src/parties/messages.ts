/**
 * All that the parties say to each other around the engines. Whoever opens a stream sends a request first, and the
 * requests that a server understands depend on who the channel says is asking. A refusal ends the stream with its reason.
 */
import {z} from 'zod'
import {accessListShape, sealedSeedShape} from '../trust/access/catalogue.js'
import {sealedSchemaShape} from '../trust/access/sealed-schema.js'
import {bytes, count, digest, id} from '../base/document.js'
import {grantShape} from '../trust/access/grant.js'
import {BOUNDS, headerShape} from '../search/query/header.js'
import {MAX_SHARDS} from '../search/shards/count.js'
import {manifestShape} from '../trust/access/manifest.js'
import {ticketRequestShape, queryShareShape, sealedTicketShape} from '../trust/access/ticket.js'
import {nameShape} from '../trust/access/card.js'
import {purposeShape} from '../trust/audit/entries.js'
import {LINK_CLASSES} from '../mpc/crypto/peer.js'
import {Message} from '../net/channel/message.js'

const [KB, MB] = [2 ** 10, 2 ** 20]

const typed = <Type extends string, Fields extends z.ZodRawShape>(type: Type, fields: Fields) =>
  z.strictObject({type: z.literal(type), ...fields})

/** Says that a step is done: a key or a catalogue is on disk, or a table is stored. */
export const ACK = new Message('ack', z.strictObject({}), 2)

// The client and C1.

/** Anyone may send one, and a parser spends far more on a malformed byte than its sender does. */
const CLIENT_REQUEST_BYTES = 64 * KB

const tableName = z.string().max(KB)

/** Of the least budget among a query's grants, before the query. Absent if none has one. */
const rowsLeft = count.optional()

const queryRequestShape = typed('query', {
  table: tableName,
  header: headerShape,
  purpose: purposeShape.optional(),
  /** C1's share of the query. */
  share: queryShareShape,
  ticket: sealedTicketShape,
  /** The process of C2 that issued it. */
  issuer: id,
  progress: z.boolean(),
})
export type QueryRequest = z.infer<typeof queryRequestShape>

/** With no table, it asks for all that the client may query. `from` names the owners whose parts it wants. */
const describeRequestShape = typed('describe', {table: tableName.optional(), from: z.array(tableName).optional()})
export type DescribeRequest = z.infer<typeof describeRequestShape>

export const CLIENT_TO_C1 = new Message(
  'request',
  z.discriminatedUnion('type', [describeRequestShape, queryRequestShape]),
  CLIENT_REQUEST_BYTES,
)

const descriptionShape = z.strictObject({
  /** The names of all who have a part of this table. */
  owners: z.array(nameShape),
  manifest: manifestShape,
  schema: sealedSchemaShape,
  grant: grantShape,
  /** By C1's count. */
  spent: z.strictObject({queries: count, rows: count, epsilon: count}),
})
export type PartDescription = z.infer<typeof descriptionShape>

export const DESCRIPTIONS = new Message('offers', z.array(descriptionShape), 128 * MB)

export const costShape = z.strictObject({
  rounds: count,
  tasks: count,
  messages: count,
  bytes: count,
  exchanges: count,
  shards: count,
})
export type Cost = z.infer<typeof costShape>

/** What goes with the two halves of an answer. `released` is its size as the servers know it. */
export const answerHeadShape = z.strictObject({attempt: id, rowsLeft, released: count})

/**
 * In the phase `queued`, `ahead` counts the queries that wait before it. After `answer` come C1's half of the result, as
 * `masks`, and C2's, sealed under the reply key, as `masked`.
 */
const updateShape = z.discriminatedUnion('type', [
  typed('progress', {phase: z.string().regex(/^\w{1,64}$/), rounds: count, ahead: count.optional()}),
  /** C1's own word that the failure which follows came before the task began. */
  typed('unserved', {}),
  typed('answer', {...answerHeadShape.shape, cost: costShape}),
])
export type Update = z.infer<typeof updateShape>

export const UPDATE = new Message('update', updateShape, KB)

// The client and C2. Their stream stays open while the ticket lives.

export const CLIENT_TO_C2 = new Message('request', typed('ticket', {query: ticketRequestShape}), CLIENT_REQUEST_BYTES)

export const TICKET = new Message('ticket', sealedTicketShape, 32 * KB)

export const WITHDRAW = new Message('withdraw', z.strictObject({}), 2)

/** C2 confirms that the ticket has started no task, and never will. */
export const WITHDRAWN = new Message('withdrawn', z.strictObject({}), 2)

// C1 and C2.

/** Which step of a query a task is. A whole query goes from the table to the client. */
const taskKindShape = z.strictObject({
  from: z.enum(['table', 'sealedRows']),
  to: z.enum(['client', 'sealedRows']),
  /** Deal the rows to this many partitions, instead of searching them. */
  deal: z.int().min(1).max(BOUNDS.partitions).optional(),
})
export type TaskKind = z.infer<typeof taskKindShape>

const partShape = z.strictObject({
  list: accessListShape,
  manifest: manifestShape,
  grant: grantShape,
  sealedSeed: sealedSeedShape,
})

/** What C1 tells C2 of a query, with each of its tasks. */
export const credentialsShape = z.strictObject({
  query: id,
  ticket: sealedTicketShape,
  /** Who asked C1, and the hash of the header and purpose that it sent. Both must be the ticket's. */
  client: bytes(32),
  terms: digest,
  parts: z.array(partShape).min(1),
  rowsLeft,
})
export type QueryCredentials = z.infer<typeof credentialsShape>

const shardCount = z.int().min(1).max(MAX_SHARDS)

const taskRequestShape = typed('task', {
  credentials: credentialsShape,
  job: taskKindShape,
  attempt: id,
  link: z.enum(LINK_CLASSES).optional(),
  /** The channel stream on which this task's transfers were made ahead. */
  ahead: z.uint32().optional(),
  shards: z.strictObject({count: shardCount, isSet: z.boolean()}).optional(),
})
export type TaskRequest = z.infer<typeof taskRequestShape>

export const C1_TO_C2 = new Message(
  'request',
  z.discriminatedUnion('type', [typed('link', {}), typed('ahead', {}), typed('echo', {}), taskRequestShape]),
  // Sixteen owners' longest lists.
  16 * MB,
)

/** C2 takes the task, within the smaller of the two servers' remainders. */
export const ACCEPTED = new Message('accepted', z.strictObject({rowsLeft, shards: shardCount}), KB)
