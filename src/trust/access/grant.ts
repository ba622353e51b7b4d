/**
 * A grant is the owner's signed leave for one client to query one table, or a view of it. The owner signs it again for
 * each version of the table, under the same number. A grant of format 1 names no version.
 */
import {z} from 'zod'
import {RefusedError} from '../../base/errors.js'
import {SEAL_OVERHEAD} from '../../mpc/crypto/sealing-key.js'
import {figureTermsShape} from '../../search/kinds/figures/terms.js'
import {cardShape} from './card.js'
import {keyIdShape} from './deployment.js'
import {blob, bytes, count, id, instant, signature} from '../../base/document.js'
import {versioned} from './formats.js'
import {viewShape} from './view.js'

const serial = z.int().positive()

export const grantShape = versioned(
  'skyline/grant',
  {
    deployment: id,
    /** The serial of the list with which it was given on these terms. A running query ends once no grant has it. */
    number: serial,
    tableId: id,
    keyId: keyIdShape,
    client: cardShape,
    expiresAt: instant,
    /** Queries in a UTC day. */
    quota: z.int().nonnegative().optional(),
    /** Rows in an answer. With 0 it allows figures alone. */
    maxRows: count.optional(),
    /** Sealed to the client's card: the key of the table's text codes, then any other key that opens its schema. */
    schemaKey: blob(256),
    signature,
  },
  {
    /** The serial of the first list that named it as it stands. */
    serial,
    /** Absent if the client may query the whole table. */
    view: viewShape.optional(),
  },
  {
    /** The identity key of the owner that gave it. Absent for the founder. */
    owner: bytes(32).optional(),
    /** The number of the first of the grants that this one continues. The quota and epsilon are counted under it. */
    since: serial,
    /** The rows that it may release in all, counted from the list with this serial. Absent if there is no bound. */
    budget: z.strictObject({rows: count, since: serial}).optional(),
    /** Absent if it allows no figures. */
    figures: figureTermsShape.optional(),
    /** The bounds of `figures` in the owner's words, sealed for the owner. */
    ownersNote: blob(8192 + SEAL_OVERHEAD).optional(),
  },
)

export type Grant = z.infer<typeof grantShape>

/** What the quota and epsilon are counted under, among one owner's grants. Granting again keeps it. */
export const countedSince = ({since, number}: Grant): number => since ?? number

/** One message for both cases, so that a stranger cannot probe for the names of tables. */
export const noAccess = () =>
  new RefusedError('There is no such table, or this client has no grant for it.', {code: 'NO_GRANT'})

export const hasExpired = (grant: Grant) => Date.now() >= Date.parse(grant.expiresAt)

export function refuseIfExpired(grant: Grant): void {
  if (!hasExpired(grant)) return
  throw new RefusedError(`This client's grant expired at ${grant.expiresAt}.`, {code: 'GRANT_EXPIRED'})
}
