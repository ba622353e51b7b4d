/** What each party may do at the broker: no more than its part needs. */
import {storagePermissions} from '../net/jetstream/permissions.js'
import {CALLOUT_PERMISSIONS, type Admission} from '../net/transport/auth-callout.js'
import {channelPermissions, type Permissions} from '../net/transport/permissions.js'
import type {Card} from '../trust/access/card.js'
import type {Deployment} from '../trust/access/deployment.js'
import {addressOf, type Service} from './addresses.js'

export function permissionsOf(deployment: Deployment, card: Card): Permissions {
  const [namespace, address] = [deployment.id, addressOf(card, deployment)]
  const listening = (address: Service) => channelPermissions({namespace, address, dials: [], listens: true})
  if (address === 'c1') return union(listening('c1'), storagePermissions({namespace, address}), CALLOUT_PERMISSIONS)
  if (address === 'c2') return union(listening('c2'), listening('c2-key'))
  return channelPermissions({namespace, address, dials: ['c1', 'c2'], listens: false})
}

/** A card may name another's broker key, so the address counts too: it follows from the identity that signed the card. */
export function admissionOf(deployment: Deployment, cards: () => Iterable<Card>): Admission {
  return ({brokerKey, address}) => {
    for (const card of cards()) {
      if (card.brokerKey === brokerKey && addressOf(card, deployment) === address)
        return permissionsOf(deployment, card)
    }
    return undefined
  }
}

function union(...parts: Permissions[]): Permissions {
  return {publish: parts.flatMap(part => part.publish), subscribe: parts.flatMap(part => part.subscribe)}
}
