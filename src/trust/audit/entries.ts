/**
 * What a server writes in its audit log: who asked about which table and how it ended, and what the owner changed. No
 * entry holds a value. Each is signed by its server and names the one before it, and a signed head names the last.
 */
import {z} from 'zod'
import {MODES} from '../../search/query/modes.js'
import {nameShape} from '../access/card.js'
import {bytes, count, digest, document, hashOfBytes, id, instant, signedDocument} from '../../base/document.js'

export const dayShape = z.iso.date()
export const dayOf = (time: string): string => time.slice(0, 10)

const fingerprint = z.string().regex(/^[0-9a-f-]{35}$/)

const verdictFields = {
  client: fingerprint,
  outcome: z.enum(['admitted', 'no grant', 'grant expired', 'mode not allowed', 'quota spent', 'refused']),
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

const verdictShape = z.strictObject({
  ...verdictFields,
  /** C1's id for the query, which both logs share. */
  query: id.optional(),
  /** The most rows that it could release: the table's, or its limit if that is lower. */
  maxRows: count.optional(),
})
export type Verdict = z.infer<typeof verdictShape>

const endingShape = z.strictObject({
  query: id,
  ended: z.enum(['answered', 'refused', 'cancelled', 'failed']),
  /** The most rows that it did release: the answer's size as the server sees it, padding included. */
  rows: count,
})
export type Ending = z.infer<typeof endingShape>

const changeShape = z.strictObject({
  action: z.string().regex(/^[a-z ]{1,32}$/),
  /** Of the access list that is in force after it. */
  serial: count,
  table: nameShape.optional(),
  tableVersion: z.int().optional(),
  rows: count.optional(),
  client: fingerprint.optional(),
  name: nameShape.optional(),
  grant: z.int().optional(),
  expiresAt: instant.optional(),
  quota: count.optional(),
  maxRows: z.number().optional(),
  /** Set on a grant that reaches only some of the table's columns or rows. */
  narrow: z.literal(true).optional(),
})
export type Change = z.infer<typeof changeShape>

const eventShape = z.discriminatedUnion('type', [
  verdictShape.extend({type: z.literal('query')}),
  endingShape.extend({type: z.literal('end')}),
  changeShape.extend({type: z.literal('change')}),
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
  version: z.literal(2),
  time: instant,
  event: eventShape,
  previous: linkShape.optional(),
  signature: bytes(64),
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
})
export type Tally = z.infer<typeof tallyShape>

/** It repeats the day's counts, so that a damaged line refunds no quota. */
export const headShape = signedDocument('skyline/audit-head', {last: linkShape.optional(), tally: tallyShape})
export type Head = z.infer<typeof headShape>

/** The heads that the owner last verified: a server that rewrites its whole log cannot rewrite these. */
export const verifiedHeadsShape = document('skyline/audit-heads', {c1: z.array(linkShape), c2: z.array(linkShape)})

/** A line's hash leaves out its line break, which a crash may have cost it. */
export const hashOfLine = (line: string): string => hashOfBytes(Buffer.from(line.replace(/\n$/, '')))

export const hashOfLines = (hashes: readonly string[]): string => hashOfLine(hashes.join())
