/** A server keeps a file for each owner: the founder's under the plain name, and another's with its fingerprint. */
import type {z} from 'zod'
import {fingerprintOf, type Card} from '../access/card.js'
import {isFounder, type Deployment} from '../access/deployment.js'
import {load, type Home} from './home.js'

export function fileOf(deployment: Deployment, owner: Card, name: string): string {
  return isFounder(deployment, owner) ? name : name.replace('.', `-${fingerprintOf(owner.identityKey)}.`)
}

/** The founder's name first, whether or not there is such a file. */
export async function filesOfAllOwners(home: Home, name: string): Promise<string[]> {
  const pattern = new RegExp(`^${name.replace('.', '-[0-9a-f-]{35}\\.')}$`)
  return [name, ...(await home.list('')).filter(file => pattern.test(file))]
}

export async function loadForAllOwners<Value>(home: Home, name: string, shape: z.ZodType<Value>): Promise<Value[]> {
  const values = await Promise.all((await filesOfAllOwners(home, name)).map(file => load(home, file, shape)))
  return values.filter(value => value !== undefined)
}
