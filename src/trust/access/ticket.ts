/**
 * A ticket is C2's memory of a query that a client has asked, sealed so that only C2 can read it. The client hands it to
 * C1, and C1 to C2 with the task. It starts one task, at the process that issued it. Only the ticket of a partitioned
 * query serves many tasks, at any replica.
 */
import {z} from 'zod'
import {
  blob,
  bytes,
  canonical,
  decode,
  digest,
  hashOf,
  id,
  instant,
  newId,
  toBytes,
  toText,
} from '../../base/document.js'
import {UnavailableError} from '../../base/errors.js'
import {KEY_BYTES, SealingKey} from '../../mpc/crypto/sealing-key.js'
import {headerShape} from '../../search/query/header.js'
import {purposeShape} from '../audit/entries.js'
import {grantShape} from './grant.js'
import type {Keyring} from './keyring.js'

const MINUTE_MS = 60_000

/** A ticket must be live when a task starts. A whole query starts one at once; a partitioned one goes on starting them. */
export const TICKET_LIFETIME_MS = {whole: 5 * MINUTE_MS, partitioned: 360 * MINUTE_MS}

/** The widest query, which compares and filters 64 columns of 256 bits, has shares of under 7 KB. */
export const queryShareShape = blob(8 * 1024)
export const sealedTicketShape = blob(16 * 1024)

export const ticketRequestShape = z.strictObject({
  header: headerShape,
  purpose: purposeShape.optional(),
  /** For each part that is asked, in the header's order. */
  grants: z.array(grantShape).min(1),
  /** C2's share of the query. */
  share: queryShareShape,
  /** Made by the client for this one query. C1 never sees it, so it can carry C2's half without reading or forging it. */
  replyKey: bytes(KEY_BYTES),
})
export type TicketRequest = z.infer<typeof ticketRequestShape>

const ticketShape = ticketRequestShape.extend({id, client: bytes(32), grants: z.array(digest), expiresAt: instant})
export type Ticket = z.infer<typeof ticketShape>

/** What the client tells both servers alike, which they compare. */
export const hashOfTerms = ({header, purpose}: Pick<Ticket, 'header' | 'purpose'>): string => hashOf({header, purpose})

const lifetimeOf = ({header}: Pick<Ticket, 'header'>) => TICKET_LIFETIME_MS[header.partitions ? 'partitioned' : 'whole']

/** Whether it is younger than the short lifetime, whichever its own is. */
export const isRecent = (ticket: Ticket): boolean =>
  Date.now() < Date.parse(ticket.expiresAt) - lifetimeOf(ticket) + TICKET_LIFETIME_MS.whole

export function newTicket(client: string, request: TicketRequest): Ticket {
  const expiresAt = new Date(Date.now() + lifetimeOf(request)).toISOString()
  return {...request, id: newId(), client, grants: request.grants.map(hashOf), expiresAt}
}

export const sealTicket = (c2: Keyring, ticket: Ticket): string => toText(c2.ownKey('ticket').seal(canonical(ticket)))

/** `undefined` unless a replica sealed it. Throws if it has expired. */
export function openTicket(c2: Keyring, sealed: string): Ticket | undefined {
  const plain = c2.ownKey('ticket').open(toBytes(sealed))
  const ticket = plain && decode(ticketShape, plain)
  if (ticket && Date.now() >= Date.parse(ticket.expiresAt)) throw ticketExpired()
  return ticket
}

/** Were C2 blamed, C1 would drop the channel that all queries share. */
export const ticketExpired = () => new UnavailableError("The query's ticket from C2 has expired. Ask again.", 'client')

/** The key of C2's half of one attempt's result. A half of another attempt does not open under it. */
export const replyKeyFor = (replyKey: string, attempt: string) => new SealingKey(toBytes(replyKey), 'reply', attempt)
