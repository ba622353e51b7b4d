/**
 * All that the parties say to each other around the engines. Whoever opens a stream sends a request first, and the
 * requests that a server understands depend on who the channel says is asking. A refusal ends the stream with its reason.
 */
import {z} from 'zod'
import {accessListShape, sealedSchemaShape, sealedSeedShape} from '../trust/access/catalogue.js'
import {bytes, count, digest, id} from '../base/document.js'
import {grantShape} from '../trust/access/grant.js'
import {BOUNDS, headerShape} from '../search/query/header.js'
import {manifestShape} from '../trust/access/manifest.js'
import {ticketRequestShape, queryShareShape, sealedTicketShape} from '../trust/access/ticket.js'
import {LINK_CLASSES} from '../mpc/crypto/peer.js'
import {Message} from '../net/channel/message.js'

const [KB, MB] = [2 ** 10, 2 ** 20]

const typed = <Type extends string, Fields extends z.ZodRawShape>(type: Type, fields: Fields) =>
  z.strictObject({type: z.literal(type), ...fields})

/** Says that a step is done: a key or a catalogue is on disk, a table is stored, a task is accepted. */
export const ACK = new Message('ack', z.strictObject({}), 2)

// The client and C1.

/** Anyone may send one, and a parser spends far more on a malformed byte than its sender does. */
const CLIENT_REQUEST_BYTES = 32 * KB

const tableName = z.string().max(KB)

const queryRequestShape = typed('query', {
  table: tableName,
  header: headerShape,
  /** C1's share of the query. */
  share: queryShareShape,
  ticket: sealedTicketShape,
  progress: z.boolean(),
})
export type QueryRequest = z.infer<typeof queryRequestShape>

export const CLIENT_TO_C1 = new Message(
  'request',
  z.discriminatedUnion('type', [typed('describe', {table: tableName.optional()}), queryRequestShape]),
  CLIENT_REQUEST_BYTES,
)

const descriptionShape = z.strictObject({
  manifest: manifestShape,
  schema: sealedSchemaShape,
  grant: grantShape,
  /** The queries that count against the grant's quota today, if it has one. */
  used: count.optional(),
})
export type TableDescription = z.infer<typeof descriptionShape>

export const DESCRIPTIONS = new Message('offers', z.array(descriptionShape), 128 * MB)

export const costShape = z.strictObject({
  rounds: count,
  tasks: count,
  messages: count,
  bytes: count,
  exchanges: count,
})
export type Cost = z.infer<typeof costShape>

/** In the phase `queued`, `ahead` counts the queries that wait before it. After `masks` comes C1's half of the result, and after `masked` C2's, sealed under the reply key. */
const updateShape = z.discriminatedUnion('type', [
  typed('progress', {phase: z.string().regex(/^\w{1,64}$/), rounds: count, ahead: count.optional()}),
  typed('masks', {attempt: id}),
  typed('masked', {attempt: id, cost: costShape}),
])
export type Update = z.infer<typeof updateShape>

export const UPDATE = new Message('update', updateShape, KB)

// The client and C2.

export const CLIENT_TO_C2 = new Message(
  'request',
  typed('apply', {application: ticketRequestShape}),
  CLIENT_REQUEST_BYTES,
)

export const TICKET = new Message('ticket', sealedTicketShape, 32 * KB)

// C1 and C2.

/** Which part of a query a task is. A whole query goes from the table to the client. */
const taskKindShape = z.strictObject({
  from: z.enum(['table', 'parcels']),
  to: z.enum(['client', 'parcels']),
  /** Deal the rows to this many parcels, instead of running the loop. */
  deal: z.int().min(1).max(BOUNDS.partitions).optional(),
})
export type TaskKind = z.infer<typeof taskKindShape>

/** What C1 tells C2 of a query, with each of its tasks. */
export const credentialsShape = z.strictObject({
  query: id,
  ticket: sealedTicketShape,
  /** Who asked C1, and the hash of the header that it sent. Both must be the ticket's. */
  client: bytes(32),
  header: digest,
  list: accessListShape,
  manifest: manifestShape,
  sealedSeed: sealedSeedShape,
})
export type QueryCredentials = z.infer<typeof credentialsShape>

const taskRequestShape = typed('task', {
  brief: credentialsShape,
  job: taskKindShape,
  attempt: id,
  link: z.enum(LINK_CLASSES).optional(),
  /** The stream on which this task's transfers were made ahead. */
  ahead: z.uint32().optional(),
})
export type TaskRequest = z.infer<typeof taskRequestShape>

export const C1_TO_C2 = new Message(
  'request',
  z.discriminatedUnion('type', [typed('link', {}), typed('ahead', {}), typed('echo', {}), taskRequestShape]),
  4 * MB,
)
