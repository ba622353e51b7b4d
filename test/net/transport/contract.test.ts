import {randomUUID} from 'node:crypto'
import {MessageChannel} from 'node:worker_threads'
import {afterAll, beforeAll, describe, test} from 'vitest'
import {MessagePortTransport, lendTransport} from '../../../src/net/transport/bridge.js'
import {transportContract} from '../../../src/net/channel/transport-contract.js'
import {memoryEnds, MemoryTransport} from '../../../src/net/transport/memory.js'
import {NatsTransport} from '../../../src/net/transport/nats.js'
import type {Transport} from '../../../src/net/transport/transport.js'
import {startBroker, type Broker} from '../../support/broker.js'

let broker: Broker
beforeAll(async () => void (broker = await startBroker()))
afterAll(() => broker.stop())

const adapters: Record<string, () => Transport[] | Promise<Transport[]>> = {
  'one memory transport': () => Array(2).fill(new MemoryTransport()),
  'memory transports joined by ports': () => memoryEnds(2).map(end => new MemoryTransport(end)),
  'borrowed transports': () => {
    const lender = new MemoryTransport()
    return [new MessageChannel(), new MessageChannel()].map(({port1, port2}) => {
      lendTransport(lender, port1)
      return new MessagePortTransport(port2)
    })
  },
  NATS: () => {
    const namespace = randomUUID()
    return Promise.all(['c1', 'c2'].map(address => NatsTransport.connect({url: broker.url, namespace, address})))
  },
}

describe.each(Object.entries(adapters))('%s', (_, make) => {
  for (const {name, run} of transportContract) {
    test(name, async () => {
      const [a, b] = await make()
      await run([a!, b!]).finally(() => Promise.all([a!.close(), b!.close()]))
    })
  }
})
