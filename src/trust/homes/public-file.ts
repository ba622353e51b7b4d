/** Cards and deployments as they come from other parties: as a file or a value, and trusted with nothing until checked. */
import {createReadStream} from 'node:fs'
import {buffer} from 'node:stream/consumers'
import type {z} from 'zod'
import {cardShape, type Card, type Role} from '../access/card.js'
import {deploymentShape, type Deployment} from '../access/deployment.js'
import {canonical, decode} from '../../base/document.js'
import {InputError} from '../../base/errors.js'
import {codeOf} from './home.js'

const MAX_FILE_BYTES = 64 * 1024

export async function readCard(source: Card | string, role: Role): Promise<Card> {
  const card = await read(source, cardShape, 'card.json')
  if (card.role === role) return card
  throw new InputError(`${labelOf(source)} is a card of the role ${card.role}, where one of ${role} is needed.`)
}

export const readDeployment = (source: Deployment | string) => read(source, deploymentShape, 'deployment.json')

async function read<Value extends object>(
  source: Value | string,
  shape: z.ZodType<Value>,
  name: string,
): Promise<Value> {
  const value = decode(shape, typeof source === 'string' ? await start(source) : canonical(source))
  if (value) return value
  throw new InputError(`${labelOf(source)} is not a ${name}, or it was altered, or it comes from a newer release.`)
}

function start(path: string): Promise<Uint8Array> {
  return buffer(createReadStream(path, {end: MAX_FILE_BYTES})).catch((error: unknown) => {
    throw new InputError(`Cannot read ${path} (${codeOf(error)}).`)
  })
}

const labelOf = (source: object | string) => (typeof source === 'string' ? source : 'What was given')
