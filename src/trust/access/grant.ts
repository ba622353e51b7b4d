/**
 * A grant is the owner's signed leave for one client to query one table, or a view of it. The owner signs it again for
 * each version of the table, under the same number. A grant of format 1 names no version.
 */
import {z} from 'zod'
import {RefusedError} from '../../base/errors.js'
import {cardShape} from './card.js'
import {keyIdShape} from './deployment.js'
import {blob, id, instant, signature, twoVersions} from '../../base/document.js'
import {viewShape} from './view.js'

export const grantShape = twoVersions(
  'skyline/grant',
  {
    deployment: id,
    /** The serial of the list with which it was first given. Queries are counted by it. */
    number: z.int().positive(),
    tableId: id,
    keyId: keyIdShape,
    client: cardShape,
    expiresAt: instant,
    /** Queries in a UTC day. */
    quota: z.int().nonnegative().optional(),
    maxRows: z.int().positive().optional(),
    /** Sealed to the client's card: the key of the table's text codes, then any other key that opens its schema. */
    schemaKey: blob(256),
    signature,
  },
  {
    /** The serial of the first list that named it as it stands. */
    serial: z.int().positive(),
    /** Absent if the client may query the whole table. */
    view: viewShape.optional(),
  },
)

export type Grant = z.infer<typeof grantShape>

/** One message for both cases, so that a stranger cannot probe for the names of tables. */
export const noAccess = () =>
  new RefusedError('There is no such table, or this client has no grant for it.', {code: 'NO_GRANT'})

export const hasExpired = (grant: Grant) => Date.now() >= Date.parse(grant.expiresAt)

export function refuseIfExpired(grant: Grant): void {
  if (!hasExpired(grant)) return
  throw new RefusedError(`This client's grant expired at ${grant.expiresAt}.`, {code: 'GRANT_EXPIRED'})
}
