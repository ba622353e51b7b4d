/** A grant is the owner's signed leave for one client to query one table, in any version. */
import {z} from 'zod'
import {RefusedError} from '../errors.js'
import {cardShape} from './card.js'
import {keyIdShape} from './deployment.js'
import {blob, id, instant, signedDocument} from './document.js'

export const grantShape = signedDocument('skyline/grant', {
  deployment: id,
  /** The serial of the first list that named it. */
  number: z.int().positive(),
  tableId: id,
  keyId: keyIdShape,
  client: cardShape,
  expiresAt: instant,
  /** Queries in a UTC day. */
  quota: z.int().nonnegative().optional(),
  maxRows: z.int().positive().optional(),
  /** The table's schema key, sealed to the client's card. */
  schemaKey: blob(256),
})

export type Grant = z.infer<typeof grantShape>

/** One message for both cases, so that a stranger cannot probe for the names of tables. */
export const noAccess = () => new RefusedError('There is no such table, or this client has no grant for it.')

export const hasExpired = (grant: Grant) => Date.now() >= Date.parse(grant.expiresAt)

export function refuseIfExpired(grant: Grant): void {
  if (hasExpired(grant)) throw new RefusedError(`This client's grant expired at ${grant.expiresAt}.`)
}
