/** The question that any party may put to either server: whether it answers, how fast, what it runs, and what is amiss. */
import {createRequire} from 'node:module'
import {z} from 'zod'
import {instant} from '../base/document.js'
import type {Wire} from '../net/channel/wire.js'
import {kernelsInUse} from '../mpc/crypto/native.js'
import {Message} from '../net/channel/message.js'
import {nameShape} from '../trust/access/card.js'
import type {PeerGuard} from './peer-guard.js'

const word = z.string().regex(/^[\w .+()-]{1,64}$/)

const softwareShape = z.object({version: word, kernel: word})
export type Software = z.infer<typeof softwareShape>

export const statusRequestShape = z.strictObject({
  type: z.literal('status'),
  /** Has C1 look at its store too, which takes longer than a round trip. */
  withStore: z.boolean().optional(),
})

export const STATUS_REQUEST = new Message('request', statusRequestShape, 1024)

const tableFaultShape = z.object({
  table: nameShape,
  owner: nameShape,
  /** The store lacks some of its streams. */
  isLost: z.boolean(),
  /** The clients whose views the store lacks. */
  lostViews: z.array(nameShape),
  /** It is stored in a format for which the promise about a cheating server does not hold. */
  isUncovered: z.boolean(),
})
export type TableFault = z.infer<typeof tableFaultShape>

const serverStatusShape = softwareShape.extend({
  /** Why it refuses the other server, and since when. */
  failedCheck: z.object({time: instant, reason: z.string().max(1000)}).optional(),
  /** At C1: why its store takes no write. */
  storeFault: z.string().max(1000).optional(),
  /** At C1: those of the asker's tables that have a fault. */
  tables: z.array(tableFaultShape).optional(),
  /** At C2: it has a Paillier key under which seeds were sealed, and a cheating C1 can have it open those. */
  holdsOldKey: z.boolean().optional(),
})
export type ServerStatus = z.infer<typeof serverStatusShape>

const STATUS = new Message('status', serverStatusShape, 16 * 2 ** 20)

/** This process's release, and the kernel with which it extends OTs. */
export function ownSoftware(): Software {
  const {version} = createRequire(import.meta.url)('secure-skyline/package.json') as {version: string}
  return {version, kernel: kernelsInUse()}
}

export async function sendStatus(asker: Wire, guard: PeerGuard, findings: Partial<ServerStatus>): Promise<void> {
  const record = await guard.read()
  const failedCheck = record && {time: record.time, reason: guard.refusal!.message}
  await STATUS.send(asker, {...ownSoftware(), ...findings, failedCheck})
}

export async function askStatus(server: Wire, withStore?: boolean): Promise<ServerStatus> {
  await STATUS_REQUEST.send(server, {type: 'status', withStore})
  return STATUS.receive(server)
}
