/** The question that any party may put to either server: whether it answers, how fast, and what it runs. */
import {createRequire} from 'node:module'
import {z} from 'zod'
import type {Wire} from '../net/channel/wire.js'
import {kernelsInUse} from '../mpc/crypto/native.js'
import {Message} from '../net/channel/message.js'

const word = z.string().regex(/^[\w .+()-]{1,64}$/)

const softwareShape = z.object({version: word, kernel: word})
export type Software = z.infer<typeof softwareShape>

export const statusRequestShape = z.strictObject({type: z.literal('status')})

export const STATUS_REQUEST = new Message('request', statusRequestShape, 1024)
const STATUS = new Message('status', softwareShape, 1024)

/** This process's release, and the kernel with which it extends OTs. */
export function ownSoftware(): Software {
  const {version} = createRequire(import.meta.url)('secure-skyline/package.json') as {version: string}
  return {version, kernel: kernelsInUse()}
}

export const sendStatus = (asker: Wire): Promise<void> => STATUS.send(asker, ownSoftware())

export async function askStatus(server: Wire): Promise<Software> {
  await STATUS_REQUEST.send(server, {type: 'status'})
  return STATUS.receive(server)
}
