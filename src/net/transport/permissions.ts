/** The least that a NATS user must be allowed, to dial and to listen. */
import {channelSubject, checkToken, namespacePrefix} from './subjects.js'

export interface Permissions {
  publish: string[]
  subscribe: string[]
}

export function channelPermissions(user: {
  namespace: string
  address: string
  /** The addresses that it dials. */
  dials: readonly string[]
  listens: boolean
}): Permissions {
  const prefix = namespacePrefix(user.namespace)
  const address = checkToken(user.address)
  const peers = user.listens ? ['*'] : user.dials.map(checkToken)
  return {
    publish: peers.map(peer => prefix + channelSubject(address, peer, '*')),
    subscribe: peers.map(peer => prefix + channelSubject(peer, address, '*')),
  }
}
