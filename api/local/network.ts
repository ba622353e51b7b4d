/** How the three threads of a local run reach each other. */
import {MessageChannel} from 'node:worker_threads'
import {InputError} from '../../src/base/errors.js'
import {brokerServers} from '../../src/net/transport/broker-url.js'
import {lendTransport} from '../../src/net/transport/bridge.js'
import {memoryEnds, MemoryTransport} from '../../src/net/transport/memory.js'
import type {Transport} from '../../src/net/transport/transport.js'
import type {ThreadTransport} from './thread-messages.js'

export interface NetworkOptions {
  /** The URL of an open broker to talk through. It needs no JetStream, and several calls can share it. */
  nats?: string | undefined
  /** A transport for all four parties to talk through. It is left open. */
  transport?: Transport | undefined
}

export interface Network {
  /** The owner's and the client's. None where they connect to the broker themselves. */
  readonly main: Transport | undefined
  readonly c1: ThreadTransport
  readonly c2: ThreadTransport
  close?(): Promise<void>
}

export function networkOf({nats, transport}: NetworkOptions): Network {
  if (nats !== undefined) {
    if (transport) throw new InputError('Give either a broker or a transport, not both.')
    brokerServers(nats)
    return {main: undefined, c1: {broker: true}, c2: {broker: true}}
  }
  if (transport) return {main: transport, c1: lend(transport), c2: lend(transport)}
  const [own, c1, c2] = memoryEnds(3)
  const main = new MemoryTransport(own)
  const {port1, port2} = new MessageChannel()
  return {main, c1: {memory: c1!, direct: port1}, c2: {memory: c2!, direct: port2}, close: () => main.close()}
}

/** The loan ends when the thread does. */
function lend(transport: Transport): ThreadTransport {
  const {port1, port2} = new MessageChannel()
  lendTransport(transport, port1)
  return {lent: port2}
}
