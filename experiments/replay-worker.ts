/** One server's messages again, in its own order and sizes, with no computing between them. */
import type {ServerRole} from '../src/mpc/crypto/peer.js'
import type {MessageSeen} from '../src/parties/observation.js'
import {Identity} from '../src/net/channel/identity.js'
import {MemoryTransport, type MemoryEnd} from '../src/net/transport/memory.js'
import {bareChannel} from './bare-channel.js'

export interface Script {
  readonly role: ServerRole
  readonly end: MemoryEnd
  readonly pem: string
  readonly peerKey: string
  readonly messages: readonly Pick<MessageSeen, 'direction' | 'bytes'>[]
}

/** Returns the milliseconds that it took. */
export default async function replay({role, end, pem, peerKey, messages}: Script): Promise<number> {
  const channel = await bareChannel(new MemoryTransport(end), role, Identity.fromPem(pem), peerKey)
  const wire = role === 'c1' ? channel.open() : await channel.accept()
  const blank = new Uint8Array(messages.reduce((most, {bytes}) => Math.max(most, bytes), 0))

  // The clocks start once both ends are here.
  await Promise.all([wire.send('ready', new Uint8Array()), wire.receive('ready', 0)])
  const start = performance.now()
  const sending = []
  for (const {direction, bytes} of messages) {
    // A long message leaves only while the peer receives, and the peer may be sending too.
    if (direction === 'sent') sending.push(wire.send('replayed', blank.subarray(0, bytes)))
    else await wire.receive('replayed', blank.length)
  }
  await Promise.all(sending)
  return performance.now() - start
}
