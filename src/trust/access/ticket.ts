/**
 * A ticket is C2's memory of a query that it has admitted, sealed so that only its replicas can read it. The client
 * hands it to C1, and every task carries it, so any replica can serve any task and none keeps state.
 */
import {z} from 'zod'
import {UnavailableError} from '../../base/errors.js'
import {blob, bytes, canonical, decode, document, id, instant, newId, toBytes, toText} from '../../base/document.js'
import {grantShape} from './grant.js'
import {headerShape} from '../../search/query/header.js'
import type {Keyring} from './keyring.js'
import {KEY_BYTES, SealingKey} from '../../mpc/crypto/sealing-key.js'

const MINUTE_MS = 60_000

/** A ticket must be live when a task starts. A whole query starts one at once; a partitioned one goes on starting them. */
export const TICKET_LIFETIME_MS = {whole: 5 * MINUTE_MS, partitioned: 360 * MINUTE_MS}

/** The widest query, which compares and filters 64 columns of 256 bits, has shares of under 7 KB. */
export const queryShareShape = blob(8 * 1024)
export const sealedTicketShape = blob(14 * 1024)

export const ticketRequestShape = z.strictObject({
  header: headerShape,
  grant: grantShape,
  /** C2's share of the query. */
  share: queryShareShape,
  /** Made by the client for this one query. C1 never sees it, so it can carry C2's half without reading or forging it. */
  replyKey: bytes(KEY_BYTES),
})
export type TicketRequest = z.infer<typeof ticketRequestShape>

const ticketShape = document('skyline/ticket', {...ticketRequestShape.shape, id, expiresAt: instant})
export type Ticket = z.infer<typeof ticketShape>

const lifetimeOf = ({header}: TicketRequest) => TICKET_LIFETIME_MS[header.partitions ? 'partitioned' : 'whole']

/** Whether it is younger than the short lifetime, whichever its own is. */
export const isRecent = (ticket: Ticket): boolean =>
  Date.now() < Date.parse(ticket.expiresAt) - lifetimeOf(ticket) + TICKET_LIFETIME_MS.whole

export function sealTicket(c2: Keyring, application: TicketRequest): string {
  const expiresAt = new Date(Date.now() + lifetimeOf(application)).toISOString()
  const ticket: Ticket = {format: 'skyline/ticket', version: 1, id: newId(), expiresAt, ...application}
  return toText(c2.ownKey('ticket').seal(canonical(ticket)))
}

/** `undefined` unless a replica sealed it. Throws if it has expired. */
export function openTicket(c2: Keyring, sealed: string): Ticket | undefined {
  const plain = c2.ownKey('ticket').open(toBytes(sealed))
  const ticket = plain && decode(ticketShape, plain)
  if (ticket && Date.now() >= Date.parse(ticket.expiresAt)) {
    // Were C2 blamed, C1 would drop the channel that all queries share, and try other replicas.
    throw new UnavailableError("The query's ticket from C2 has expired. Ask again.", 'client')
  }
  return ticket
}

/** The key of C2's half of one attempt's result. A half of another attempt does not open under it. */
export const replyKeyFor = (replyKey: string, attempt: string) => new SealingKey(toBytes(replyKey), 'reply', attempt)
