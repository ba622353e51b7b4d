/** What the owner says to the two servers, to read its tables and to change what is in force. */
import {z} from 'zod'
import {accessListShape, catalogueShape, sealedStorageKeyShape} from '../../trust/access/catalogue.js'
import {keyIdShape} from '../../trust/access/deployment.js'
import {count, digest} from '../../base/document.js'
import {streamSetShape} from '../../trust/access/manifest.js'
import {Message} from '../../net/channel/message.js'

const [KB, MB] = [2 ** 10, 2 ** 20]

// An update at C1 goes: if it has streams, a `DELIVERY`, their parts and an ack; C1's catalogue; the next; `COMMITTED`.

export const ownerToC1Shape = z.discriminatedUnion('type', [
  z.strictObject({type: z.literal('catalogue')}),
  /** C1 answers with the parts of each stream. */
  z.strictObject({type: z.literal('fetch'), manifest: digest, streams: z.array(z.string().max(100)).max(8)}),
  z.strictObject({type: z.literal('amend'), delivers: z.boolean()}),
])
export const OWNER_TO_C1 = new Message('request', ownerToC1Shape, 4 * KB)

const deliveryShape = z.strictObject({storageKey: sealedStorageKeyShape, sets: z.array(streamSetShape)})
export type Delivery = z.infer<typeof deliveryShape>

export const DELIVERY = new Message('delivery', deliveryShape, 16 * MB)

export const CATALOGUE = new Message('catalogue', catalogueShape.nullable(), 256 * MB)

/** Says whether the store is rid of all streams that are no longer in force, apart from those that queries hold. */
export const COMMITTED = new Message('committed', z.strictObject({isSwept: z.boolean()}), KB)

// The owner brings C2 its newest list. C2 answers with `HOLDINGS`, the owner sends each key that it lacks, and C2 acks.

export const ownerToC2Shape = z.strictObject({type: z.literal('list'), list: accessListShape.nullable()})
export const OWNER_TO_C2 = new Message('request', ownerToC2Shape, 2 * MB)

export const HOLDINGS = new Message(
  'holdings',
  z.strictObject({serial: count, list: digest.nullable(), lacks: z.array(keyIdShape)}),
  128 * KB,
)
