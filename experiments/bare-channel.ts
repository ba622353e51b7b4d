/** The servers' real channel, with no parties around it. */
import type {ServerRole} from '../src/mpc/crypto/peer.js'
import type {Channel} from '../src/net/channel/channel.js'
import {transportAcceptor, transportConnector} from '../src/net/channel/connectors/frames.js'
import {dial} from '../src/net/channel/dial.js'
import type {Identity} from '../src/net/channel/identity.js'
import {listen} from '../src/net/channel/listen.js'
import type {Transport} from '../src/net/transport/transport.js'

/** C1 dials, and repeats its hello until C2 listens. */
export function bareChannel(
  transport: Transport,
  role: ServerRole,
  identity: Identity,
  peerKey: string,
): Promise<Channel> {
  if (role === 'c1') return dial(transportConnector(transport, role, 'c2'), {identity, to: {party: 'c2', key: peerKey}})
  const identify = (key: string) => (key === peerKey ? 'c1' : undefined)
  return new Promise((onChannel, reject) => {
    listen(transportAcceptor(transport, role), {identity, identify, onChannel}).catch(reject)
  })
}
