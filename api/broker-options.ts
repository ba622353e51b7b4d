/** What the owner can say of the broker's configuration. */
import {z} from 'zod'
import {BROKER_SETTINGS} from '../src/net/transport/broker-settings.js'
import {cardOrPath} from './owner-options.js'

export const BROKER = {
  /** Listed in it, and so admitted with no grant and while C1 is down. */
  clients: z.array(cardOrPath).readonly().optional(),
  ...BROKER_SETTINGS,
}
