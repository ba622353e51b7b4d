/** The servers' real channel, with no parties around it. */
import type {Role} from '../src/crypto/peer.js'
import type {Channel} from '../src/channel/channel.js'
import {dial} from '../src/channel/dial.js'
import type {Identity} from '../src/channel/identity.js'
import {listen} from '../src/channel/listen.js'
import type {Transport} from '../src/transport/transport.js'

/** C1 dials, and repeats its hello until C2 listens. */
export function bareChannel(transport: Transport, role: Role, identity: Identity, peerKey: string): Promise<Channel> {
  if (role === 'c1') return dial(transport, {identity, address: role, to: {address: 'c2', party: 'c2', key: peerKey}})
  const identify = (key: string) => (key === peerKey ? 'c1' : undefined)
  return new Promise((onChannel, reject) => {
    listen(transport, {identity, address: role, identify, onChannel}).catch(reject)
  })
}
