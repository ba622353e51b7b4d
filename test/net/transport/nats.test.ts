import {once} from 'node:events'
import {mkdtempSync, rmSync, writeFileSync} from 'node:fs'
import {tmpdir} from 'node:os'
import {join} from 'node:path'
import {Worker} from 'node:worker_threads'
import {createUser} from '@nats-io/nkeys'
import {afterAll, beforeAll, describe, expect, onTestFinished, test} from 'vitest'
import {InputError, RefusedError} from '../../../src/base/errors.js'
import {JetStreamQueue} from '../../../src/net/queue/jetstream.js'
import {JetStreamStore} from '../../../src/net/store/jetstream.js'
import {storagePermissions} from '../../../src/net/jetstream/permissions.js'
import {NatsTransport, type NatsOptions} from '../../../src/net/transport/nats.js'
import {channelPermissions} from '../../../src/net/transport/permissions.js'
import {MAX_PAYLOAD_BYTES} from '../../../src/net/transport/transport.js'
import {startBroker, type Broker} from '../../support/broker.js'
import {certificate} from '../../support/connections.js'
import {c1, connected, dialC2, listenAsC2, pass, stopTheClock, streamOn} from '../channel/network.js'

const namespace = 'test'
const folder = mkdtempSync(join(tmpdir(), 'skyline-nats-'))
afterAll(() => rmSync(folder, {recursive: true}))

async function connect(url: string, address: string, options: Partial<NatsOptions> = {}) {
  const nats = await NatsTransport.connect({url, namespace, address, ...options})
  onTestFinished(() => nats.close())
  return nats
}

function configFile(name: string, config: object) {
  writeFileSync(join(folder, name), JSON.stringify(config, undefined, 2))
  return join(folder, name)
}

describe('a broker with least permissions', () => {
  const users = {
    c1: {dials: ['c2'], listens: true},
    c2: {dials: [], listens: true},
    alice: {dials: ['c1', 'c2'], listens: false},
    mallory: {dials: ['c1', 'c2'], listens: false},
  }
  const keys = Object.fromEntries(Object.keys(users).map(address => [address, createUser()]))
  const seedOf = (key = createUser()) => Buffer.from(key.getSeed()).toString()
  const as = (address: string) => connect(broker.url, address, {nkeySeed: seedOf(keys[address])})
  let broker: Broker

  beforeAll(async () => {
    const entries = Object.entries(users).map(([address, use]) => {
      const needs = [channelPermissions({namespace, address, ...use})]
      if (address === 'c1') needs.push(storagePermissions({namespace, address}))
      const permissions = {publish: needs.flatMap(n => n.publish), subscribe: needs.flatMap(n => n.subscribe)}
      return {nkey: keys[address]!.getPublicKey(), permissions}
    })
    broker = await startBroker({configFile: configFile('users.conf', {authorization: {users: entries}})})
  })
  afterAll(() => broker.stop())

  test('lets a server and a client dial', async () => {
    await listenAsC2(await as('c2'), channel => void channel.accept().then(wire => wire.send('m', Uint8Array.of(1))))
    for (const address of ['c1', 'alice']) {
      const channel = await dialC2(await as(address), c1, address)
      expect(await channel.open().receive('m', 1)).toEqual(Uint8Array.of(1))
    }
  })

  test('lets C1, and not C2, use the store and the queue', async () => {
    const nats = await as('c1')
    const [store, queue] = [await JetStreamStore.open(nats), await JetStreamQueue.open(nats)]
    await store.put('a', new Uint8Array(2_000_000))
    const worker = await queue.work(async () => (await store.get('a', Infinity))!)
    expect(await queue.hasWorkers()).toBe(true)
    expect(await queue.submit('t', Uint8Array.of(), new AbortController().signal)).toHaveLength(2_000_000)
    await store.delete('a')
    await worker.stop()
    expect([await store.list(''), await queue.size()]).toEqual([[], 0])
    await nats.ping()
    await expect(JetStreamStore.open(await as('c2'))).rejects.toThrow(RefusedError)
  })

  test("keeps a client out of the servers' and other clients' traffic", async () => {
    const mallory = await as('mallory')
    for (const subject of ['c1.c2.*', '*.c2.hello', 'alice.c1.*', 'c1.alice.*', 'c1.*.*', '*.*.*', '>']) {
      mallory.subscribe(subject, () => {}, subject.endsWith('hello') ? 'c2' : undefined)
      await expect(mallory.ping()).rejects.toThrow(`does not let this user subscribe to skyline.test.${subject}`)
    }
    for (const subject of ['c1.c2.hello', 'alice.c1.x', 'c1.alice.x', 'mallory.alice.x']) {
      await mallory.publish(subject, Uint8Array.of(1))
      await expect(mallory.ping()).rejects.toThrow(`does not let this user publish to skyline.test.${subject}`)
    }
    await expect(dialC2(mallory, c1, 'alice')).rejects.toThrow(RefusedError)
    await expect(listenAsC2(mallory, () => {})).rejects.toThrow(RefusedError)
  })

  test('refuses a user that it does not know', async () => {
    await expect(connect(broker.url, 'eve')).rejects.toThrow(RefusedError)
    await expect(connect(broker.url, 'eve', {nkeySeed: seedOf()})).rejects.toThrow(RefusedError)
  })

  test('is not reached with a malformed address, seed or authority', async () => {
    for (const options of [
      {url: broker.url.replace('nats:', 'http:')},
      {url: broker.url.replace('//', '//user:secret@')},
      {nkeySeed: 'SUNOTASEED'},
      {namespace: 'a.b'},
      {caFile: join(folder, 'missing.pem')},
    ]) {
      await expect(connect(broker.url, 'c1', options)).rejects.toThrow(InputError)
    }
  })

  test('is not used without TLS by someone who asked for TLS', async () => {
    const url = broker.url.replace('nats:', 'tls:')
    await expect(connect(url, 'c1', {nkeySeed: seedOf(keys['c1'])})).rejects.toThrow(/unreachable.*tls/)
  })
})

test("a broker's certificate must come from the given authority, and be for the broker's address", async () => {
  const [right, wrong] = [certificate('IP:127.0.0.1'), certificate('DNS:localhost')]
  const broker = await startBroker({configFile: configFile('tls.conf', {tls: right})})
  onTestFinished(() => broker.stop())
  const nats = await connect(broker.url, 'c1', {caFile: right.cert_file})
  await Promise.all(Array.from({length: 20}, () => nats.publish('x', new Uint8Array(MAX_PAYLOAD_BYTES))))
  await nats.close()
  await expect(connect(broker.url, 'c1', {caFile: wrong.cert_file})).rejects.toThrow(/self.signed/)
  configFile('tls.conf', {tls: wrong})
  await broker.restart()
  await expect(connect(broker.url, 'c1', {caFile: wrong.cert_file})).rejects.toThrow(/does not match/)
})

test('what was published has left this thread, even if the thread then blocks', async () => {
  const broker = await startBroker()
  onTestFinished(() => broker.stop())
  const arrived = new Int32Array(new SharedArrayBuffer(4))
  const count = 40
  const counter = `
    const {parentPort, workerData: {url, arrived, count}} = require('node:worker_threads')
    require('@nats-io/transport-node').connect({servers: url}).then(async nats => {
      let seen = 0
      const callback = () => ++seen === count && (Atomics.store(arrived, 0, 1), Atomics.notify(arrived, 0))
      nats.subscribe('>', {callback})
      parentPort.postMessage(await nats.flush())
    })`
  const worker = new Worker(counter, {eval: true, execArgv: [], workerData: {url: broker.url, arrived, count}})
  onTestFinished(async () => void (await worker.terminate()))
  await once(worker, 'message')
  const nats = await connect(broker.url, 'c1')
  await Promise.all(Array.from({length: count}, () => nats.publish('x', new Uint8Array(MAX_PAYLOAD_BYTES))))
  expect(Atomics.wait(arrived, 0, 0, 20_000)).not.toBe('timed-out')
})

test('a dead broker is named, and the same connections work once it is back', async () => {
  const broker = await startBroker()
  onTestFinished(() => broker.stop())
  stopTheClock()
  const [here, there] = [await connect(broker.url, 'c1'), await connect(broker.url, 'c2')]
  const channel = await connected(here, there)
  const [a, b] = await streamOn(channel)
  await broker.kill()
  await pass(15_000)
  for (const end of [a, b]) expect(await end.ended).toMatchObject({exitCode: 4, party: 'broker'})
  await expect(connect(broker.url, 'c1')).rejects.toThrow(`The broker at 127.0.0.1:${broker.port} is unreachable`)

  await broker.restart()
  await Promise.all([here.ping(), there.ping()])
  expect((await dialC2(here)).peer.party).toBe('c2')
})
