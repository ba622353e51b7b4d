/** Where parties are found on a transport. */
import {fingerprintOf, type Card} from '../trust/access/card.js'
import type {Deployment} from '../trust/access/deployment.js'

/** The addresses that can be dialled, and who answers. At `c2-key`, replicas that hold the private key serve the rest. */
export const SERVICES = {c1: 'c1', c2: 'c2', 'c2-key': 'c2'} as const
export type Service = keyof typeof SERVICES

/** The broker lets only a card's holder send from, and receive at, its address. The deployment's own three go by their roles. */
export function addressOf({role, identityKey}: Card, deployment: Deployment): string {
  const isNamed = role !== 'client' && deployment[role].identityKey === identityKey
  return isNamed ? role : `${role}-${fingerprintOf(identityKey)}`
}
