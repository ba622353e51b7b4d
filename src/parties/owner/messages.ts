/** What the owner says to the two servers, to change what is in force. */
import {z} from 'zod'
import {catalogueShape} from '../../access/catalogue.js'
import {manifestShape} from '../../access/manifest.js'
import {Message} from '../message.js'

const [KB, MB] = [2 ** 10, 2 ** 20]

export const ownerToC1Shape = z.discriminatedUnion('type', [
  z.strictObject({type: z.literal('catalogue')}),
  z.strictObject({type: z.literal('amend'), upload: manifestShape.optional()}),
])
export const OWNER_TO_C1 = new Message('request', ownerToC1Shape, 2 * MB)

export const CATALOGUE = new Message('catalogue', catalogueShape.nullable(), 256 * MB)

export const ownerToC2Shape = z.strictObject({type: z.literal('key')})
export const OWNER_TO_C2 = new Message('request', ownerToC2Shape, 1024 * KB)
