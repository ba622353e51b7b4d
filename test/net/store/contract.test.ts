import {createHash, randomBytes, randomUUID} from 'node:crypto'
import {afterAll, beforeAll, describe, test} from 'vitest'
import type {Check} from '../../../src/base/contract.js'
import {JetStreamQueue} from '../../../src/net/queue/jetstream.js'
import {JetStreamStore} from '../../../src/net/store/jetstream.js'
import {MemoryQueue} from '../../../src/net/queue/memory.js'
import {MemoryStore} from '../../../src/net/store/memory.js'
import {queueContract} from '../../../src/net/queue/contract.js'
import {sealedQueue, sealedStore} from '../../../src/trust/access/sealed-store.js'
import {storeContract} from '../../../src/net/store/contract.js'
import {NatsTransport} from '../../../src/net/transport/nats.js'
import {startBroker, type Broker} from '../../support/broker.js'

let broker: Broker
const connections: NatsTransport[] = []
beforeAll(async () => void (broker = await startBroker()))
afterAll(async () => {
  await Promise.all(connections.map(nats => nats.close()))
  await broker.stop()
})

async function connect() {
  const nats = await NatsTransport.connect({url: broker.url, namespace: randomUUID(), address: 'c1'})
  connections.push(nats)
  return nats
}

function holds<Port>(contract: readonly Check<Port>[], adapters: Record<string, () => Port | Promise<Port>>) {
  describe.concurrent.each(Object.entries(adapters))('%s', (_, make) => {
    for (const {name, run} of contract) test(name, async () => run(await make()))
  })
}

holds(storeContract, {
  'the memory store': () => new MemoryStore(),
  'a sealed store': () => sealedStore(new MemoryStore(), randomBytes(32)),
  'the JetStream store': async () => JetStreamStore.open(await connect()),
})

holds(queueContract, {
  'the memory queue': () => new MemoryQueue(),
  'a sealed queue': () => sealedQueue(new MemoryQueue(), id => createHash('sha256').update(id).digest()),
  'the JetStream queue': async () => JetStreamQueue.open(await connect()),
})
