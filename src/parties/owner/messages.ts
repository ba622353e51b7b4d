/** What an owner says to the two servers, to read its tables and to change what is in force. */
import {z} from 'zod'
import {accessListShape, catalogueShape, sealedStorageKeyShape} from '../../trust/access/catalogue.js'
import {nameShape} from '../../trust/access/card.js'
import {admissionShape, keyIdShape} from '../../trust/access/deployment.js'
import {count, digest} from '../../base/document.js'
import {jointTableShape} from '../../trust/access/joint-table.js'
import {streamSetShape} from '../../trust/access/manifest.js'
import {Message} from '../../net/channel/message.js'

const [KB, MB] = [2 ** 10, 2 ** 20]

// An update at C1 goes: if it has streams, a `DELIVERY`, their parts and an ack; `C1_STANDING`; the next catalogue; `COMMITTED`.

const purposeShape = z.enum(['export', 'change'])
export type FetchPurpose = z.infer<typeof purposeShape>

export const ownerToC1Shape = z.discriminatedUnion('type', [
  /** C1 answers with `C1_STANDING`. */
  z.strictObject({type: z.literal('catalogue')}),
  /** C1 answers with `LOST`. */
  z.strictObject({type: z.literal('lost')}),
  /** C1 answers with the parts of each stream. */
  z.strictObject({
    type: z.literal('fetch'),
    manifest: digest,
    streams: z.array(z.string().max(100)).max(8),
    purpose: purposeShape,
  }),
  /** `table` is the one that the command is about, in case that is joint. */
  z.strictObject({type: z.literal('amend'), delivers: z.boolean(), table: z.string().max(KB).optional()}),
])
export const OWNER_TO_C1 = new Message('request', ownerToC1Shape, 4 * KB)

const deliveryShape = z.strictObject({storageKey: sealedStorageKeyShape, sets: z.array(streamSetShape)})
export type Delivery = z.infer<typeof deliveryShape>

export const DELIVERY = new Message('delivery', deliveryShape, 16 * MB)

/** What C1 holds for the owner that asks: its catalogue, its admission, and news of joint tables. */
const c1StandingShape = z.strictObject({
  catalogue: catalogueShape.optional(),
  admission: admissionShape.optional(),
  /** The newest copy of the one that it asked about, if that names it. Other owners can make these long. */
  jointTable: jointTableShape.optional(),
  /** Its parts whose joint tables have later columns. */
  behind: z.array(nameShape),
})
export type C1Standing = z.infer<typeof c1StandingShape>

export const C1_STANDING = new Message('standing', c1StandingShape, 256 * MB)

export const CATALOGUE = new Message('catalogue', catalogueShape.nullable(), 256 * MB)

/** Says whether the store is rid of all streams that are no longer in force, apart from those that queries hold. */
export const COMMITTED = new Message('committed', z.strictObject({isSwept: z.boolean()}), KB)

/** The ids of that owner's sets of streams of which the store lacks a part. */
export const LOST = new Message('lost', z.array(streamSetShape.shape.id), 2 * MB)

// The owner brings C2 its newest list. C2 answers with `C2_STANDING`, the owner sends each key that it lacks, and C2 acks.

export const ownerToC2Shape = z.strictObject({type: z.literal('list'), list: accessListShape.nullable()})
export const OWNER_TO_C2 = new Message('request', ownerToC2Shape, 2 * MB)

export const C2_STANDING = new Message(
  'standing',
  z.strictObject({serial: count, list: digest.nullable(), lacks: z.array(keyIdShape)}),
  128 * KB,
)
