/**
 * What a server writes in its audit log: who asked about which table and how it ended, and what the owner changed. No
 * entry holds a value. Each is signed by its server and names the one before it, and a signed head names the last.
 */
import {z} from 'zod'
import {MODES} from '../../search/query/modes.js'
import {nameShape} from '../access/card.js'
import {count, digest, document, hashOfBytes, id, instant, signature} from '../../base/document.js'

export const dayShape = z.iso.date()
export const dayOf = (time: string): string => time.slice(0, 10)

const fingerprint = z.string().regex(/^[0-9a-f-]{35}$/)

const verdictFields = {
  client: fingerprint,
  outcome: z.enum([
    ...(['admitted', 'no grant', 'grant expired', 'mode not allowed'] as const),
    ...(['quota spent', 'budget spent', 'epsilon spent', 'refused'] as const),
  ]),
  /** Absent if there is no such table: what a stranger typed is not kept. */
  table: nameShape.optional(),
  tableVersion: z.int().optional(),
  /** The number of the client's grant, and the name on the card that it holds. */
  grant: z.int().optional(),
  name: nameShape.optional(),
  mode: z.enum(MODES).optional(),
  /** Refusals since the entry before, of any client, that came too fast to get entries of their own. */
  unlisted: z.int().positive().optional(),
}

/** Version 1, which is read but no longer written. It is neither signed nor chained, so a `cover` vouches for it. */
export const auditEntryShape = z.strictObject({version: z.literal(1), time: instant, ...verdictFields})

/** What a client says that a query is for. It goes into logs and terminals, so it holds no control character. */
export const purposeShape = z.string().regex(/^\P{C}{1,200}$/u)

/** What grants have spent in all, by what is counted, table and client. `since` tells a count from an earlier one. */
const totalsShape = z.record(z.string(), z.strictObject({since: count, total: count}))
export type Totals = z.infer<typeof totalsShape>

const verdictShape = z.strictObject({
  ...verdictFields,
  /** C1's id for the query, which both logs share. */
  query: id.optional(),
  /** The most of this owner's rows that it could release, whatever was left of the budget. */
  maxRows: count.optional(),
  purpose: purposeShape.optional(),
  /** Of a query for figures, in millionths. */
  epsilon: count.optional(),
  /** The earlier grant whose quota this one continues. */
  since: z.int().optional(),
  /** Set on the last merge of a partitioned query, whose first task has counted against the quota. */
  continues: z.literal(true).optional(),
  totals: totalsShape.optional(),
})
export type Verdict = z.infer<typeof verdictShape>

const endingShape = z.strictObject({
  query: id,
  ended: z.enum(['answered', 'refused', 'cancelled', 'failed']),
  /** The most rows that it did release: the answer's size as the server sees it, padding included. */
  rows: count,
  totals: totalsShape.optional(),
})
export type Ending = z.infer<typeof endingShape>

const changeShape = z.strictObject({
  action: z.string().regex(/^[a-z ]{1,32}$/),
  /** Of the access list that is in force after it. */
  serial: count,
  table: nameShape.optional(),
  tableVersion: z.int().optional(),
  /** Of the table after it, and those that it added or erased. */
  rows: count.optional(),
  changedRows: count.optional(),
  client: fingerprint.optional(),
  name: nameShape.optional(),
  grant: z.int().optional(),
  expiresAt: instant.optional(),
  quota: count.optional(),
  maxRows: z.number().optional(),
  budget: count.optional(),
  /** In millionths. */
  epsilon: count.optional(),
  /** Set on a grant that reaches only some of the table's columns or rows. */
  narrow: z.literal(true).optional(),
})
export type Change = z.infer<typeof changeShape>

export const failedCheckShape = z.strictObject({
  /** The server that failed it, and is refused from then on. */
  peer: z.enum(['c1', 'c2']),
  reason: z.string().max(300),
  /** Set on the entry which says that the operator has let that server in again. */
  isCleared: z.literal(true).optional(),
})
export type FailedCheck = z.infer<typeof failedCheckShape>

const eventShape = z.discriminatedUnion('type', [
  verdictShape.extend({type: z.literal('query')}),
  endingShape.extend({type: z.literal('end')}),
  changeShape.extend({type: z.literal('change')}),
  failedCheckShape.extend({type: z.literal('check')}),
  /** Vouches for lines `from` to `to` of a day that are not chained: those of version 1, or one that a crash tore. */
  z.strictObject({type: z.literal('cover'), day: dayShape, from: count, to: count, hash: digest}),
  /** The server found a chain without its head, and so cannot tell whether entries are missing from its end. */
  z.strictObject({type: z.literal('headLost')}),
])
export type AuditEvent = z.infer<typeof eventShape>

/** The day lets a reader tell an entry that was archived from one that was removed. */
const linkShape = z.strictObject({day: dayShape, hash: digest})
export type Link = z.infer<typeof linkShape>

export const chainedEntryShape = z.strictObject({
  format: z.literal('skyline/audit-entry'),
  version: z.literal([2, 3]),
  time: instant,
  event: eventShape,
  previous: linkShape.optional(),
  signature,
})
export type ChainedEntry = z.infer<typeof chainedEntryShape>

const tallyShape = z.strictObject({
  day: dayShape,
  /** That day's admitted queries, by client and grant. */
  used: z.record(z.string(), count),
  /** Its unreadable lines that may have been anyone's query. */
  unattributed: count,
  /** The newest access list that the log mentions. */
  serial: count,
  totals: totalsShape.optional(),
})
export type Tally = z.infer<typeof tallyShape>

/** It repeats the counts, so that a damaged line or an archived day refunds nothing. */
export const headShape = z.strictObject({
  format: z.literal('skyline/audit-head'),
  version: z.literal([1, 3]),
  last: linkShape.optional(),
  tally: tallyShape,
  signature,
})
export type Head = z.infer<typeof headShape>

/** The heads that the owner last verified: a server that rewrites its whole log cannot rewrite these. */
export const verifiedHeadsShape = document('skyline/audit-heads', {c1: z.array(linkShape), c2: z.array(linkShape)})

/** A line's hash leaves out its line break, which a crash may have cost it. */
export const hashOfLine = (line: string): string => hashOfBytes(Buffer.from(line.replace(/\n$/, '')))

export const hashOfLines = (hashes: readonly string[]): string => hashOfLine(hashes.join())
