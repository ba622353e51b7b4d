/** One of two threads: the listener adds 1 to the last byte of a long message, and the dialler reports it. */
import {workerData} from 'node:worker_threads'
import {register} from 'tsx/esm/api'

register()
const {transportAcceptor, transportConnector} = await import('../../../src/net/channel/connectors/frames.js')
const {dial} = await import('../../../src/net/channel/dial.js')
const {Identity} = await import('../../../src/net/channel/identity.js')
const {listen} = await import('../../../src/net/channel/listen.js')
const {MemoryTransport} = await import('../../../src/net/transport/memory.js')

const LENGTH = 10_000_000
const {end, finished, dials, pems} = workerData
const [c1, c2] = pems.map(pem => Identity.fromPem(pem))
const transport = new MemoryTransport(end)

if (dials) {
  const channel = await dial(transportConnector(transport, 'c1', 'c2'), {
    identity: c1,
    to: {party: 'c2', key: c2.publicKey},
  })
  const wire = channel.open()
  await wire.send('question', new Uint8Array(LENGTH).fill(41))
  Atomics.store(finished, 0, (await wire.receive('answer', 1))[0])
  Atomics.notify(finished, 0)
  await channel.close()
} else {
  const channel = await new Promise(onChannel => {
    void listen(transportAcceptor(transport, 'c2'), {identity: c2, identify: () => 'c1', onChannel})
  })
  const wire = await channel.accept()
  await wire.send('answer', Uint8Array.of((await wire.receive('question', LENGTH)).at(-1) + 1))
  await channel.ended
}
await transport.close()
