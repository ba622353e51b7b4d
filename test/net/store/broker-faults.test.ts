/** A broker that is there, and yet does not do its work. */
import {execFileSync} from 'node:child_process'
import {once} from 'node:events'
import {createServer} from 'node:net'
import {describe, expect, test, type TestContext} from 'vitest'
import {JetStreamStore} from '../../../src/net/store/jetstream.js'
import {Monitor} from '../../../src/parties/monitor.js'
import {brokerFor, connectFor} from '../../support/connections.js'

const patiently = {timeout: 90_000}

async function monitored({onTestFinished}: TestContext, store: JetStreamStore) {
  const monitor = await Monitor.listen(0, 'queries', () => ({state: 'serving', hasBroker: true, running: 0, queued: 0}))
  onTestFinished(() => monitor.close())
  monitor.watch(() => store.probe())
  return () => fetch(`${monitor.url}/healthz`).then(async reply => `${reply.status} ${await reply.text()}`)
}

describe.concurrent('a broker', () => {
  test('that freezes during an upload makes C1 unhealthy, and is left for another', async context => {
    const brokers = [await brokerFor(context), await brokerFor(context)]
    const nats = await connectFor(context, brokers.map(({url}) => url).join())
    const store = await JetStreamStore.open(nats)
    const health = await monitored(context, store)
    expect(await health()).toBe('200 ok\n')
    const told: string[] = []
    nats.onBrokerEvent(({type}) => told.push(type))

    const frozen = brokers.find(({port}) => port === nats.connection.info!.port)!
    frozen.signal('SIGSTOP')
    // More than the kernel holds, so that the socket never drains.
    const writes = Array.from({length: 100}, () => nats.publish('x', new Uint8Array(500_000)))
    expect(await health()).toMatch(/^503 The broker is not answering/)
    await context.expect.poll(() => told, patiently).toEqual(['lost', 'returned'])
    await Promise.all(writes)
    expect(nats.connection.info!.port).not.toBe(frozen.port)
    await context.expect.poll(health, patiently).toBe('200 ok\n')
  })

  test.skipIf(process.platform !== 'linux')('whose disk was full is named until it is restarted', async context => {
    const broker = await brokerFor(context)
    const store = await JetStreamStore.open(await connectFor(context, broker.url))
    const health = await monitored(context, store)
    await store.put('a', new Uint8Array(100_000))
    const limitFiles = (bytes: string) => execFileSync('prlimit', [`--pid=${broker.pid()}`, `--fsize=${bytes}:`])

    limitFiles('1000')
    await expect(store.put('b', new Uint8Array(100_000))).rejects.toThrow('has room and is restarted')
    limitFiles('unlimited')
    expect(await health()).toMatch(/^503 .*file too large.*has room and is restarted/)
    await broker.restart()
    await context.expect.poll(health, patiently).toBe('200 ok\n')
    expect(await store.list('')).toEqual(['a'])
  })

  test('that has turned JetStream off is named as such', async context => {
    const broker = await brokerFor(context)
    const store = await JetStreamStore.open(await connectFor(context, broker.url))
    // As after a full disk, nobody answers at the stream's subjects or at JetStream's own.
    Object.assign(store['blobs'].stream.manager.streams, {prefix: 'off'})
    await expect(store.list('')).rejects.toThrow(/does not have JetStream on\. .*restarted/)
  })

  test('that cannot sync is refused as a store, by its version', async context => {
    const old = createServer(socket => {
      socket.write(`INFO {"proto":1,"headers":true,"max_payload":1048576,"version":"2.9.10"}\r\n`)
      socket.on('error', () => {}).on('data', said => said.includes('PING') && socket.write('PONG\r\n'))
    })
    await once(old.listen(0, '127.0.0.1'), 'listening')
    context.onTestFinished(() => void old.close())
    const nats = await connectFor(context, `nats://127.0.0.1:${old.address().port}`)
    await expect(JetStreamStore.open(nats)).rejects.toThrow(/nats-server 2\.9\.10 is too old.*2\.10 or later/)
  })
})
