import {randomBytes} from 'node:crypto'
import {rmSync} from 'node:fs'
import {join} from 'node:path'
import {jetstreamManager} from '@nats-io/jetstream'
import {createUser} from '@nats-io/nkeys'
import {nanos} from '@nats-io/transport-node'
import {describe, test} from 'vitest'
import {CONSUMER, streamName} from '../../../src/net/jetstream/names.js'
import {storagePermissions} from '../../../src/net/jetstream/permissions.js'
import {JetStreamQueue} from '../../../src/net/queue/jetstream.js'
import {JetStreamStore} from '../../../src/net/store/jetstream.js'
import {brokerFor, connectFor} from '../../support/connections.js'
import {startLink} from '../../support/link.js'

const never = new AbortController().signal

/** C1 with the least permissions, and an operator with all. */
async function deployment(context) {
  const keys = [createUser(), createUser()]
  const permissions = storagePermissions({namespace: 'test', address: 'c1'})
  const users = [{nkey: keys[0]!.getPublicKey(), permissions}, {nkey: keys[1]!.getPublicKey()}]
  const broker = await brokerFor(context, {authorization: {users}})
  const [c1, operator] = await Promise.all(
    keys.map(key => connectFor(context, broker.url, {nkeySeed: Buffer.from(key.getSeed()).toString()})),
  )
  return {broker, c1: c1!, manager: await jetstreamManager(operator!.connection)}
}

describe.concurrent('the store and the queue', () => {
  test('are made again after the broker has lost its disk', async context => {
    const {broker, c1} = await deployment(context)
    const [store, queue] = [await JetStreamStore.open(c1), await JetStreamQueue.open(c1)]
    await queue.work(async ({payload}) => payload)
    await store.put('old', Uint8Array.of(1))
    await broker.kill()
    rmSync(join(broker.storeDir, 'jetstream'), {recursive: true})
    await broker.restart()

    context.expect(await store.get('old', 1)).toBeUndefined()
    await store.put('new', Uint8Array.of(2))
    context.expect(await store.list('')).toEqual(['new'])
    context.expect(await queue.submit('t', Uint8Array.of(3), never)).toEqual(Uint8Array.of(3))
  })

  test('are made again after an operator has deleted their streams', async context => {
    const {c1, manager} = await deployment(context)
    const [store, queue] = [await JetStreamStore.open(c1), await JetStreamQueue.open(c1)]
    await queue.work(async ({payload}) => payload)
    for (const role of ['tables', 'tasks', 'work'] as const) await manager.streams.delete(streamName('test', role))
    context.expect(await store.list('')).toEqual([])
    context.expect(await queue.submit('t', Uint8Array.of(3), never)).toEqual(Uint8Array.of(3))
  })

  test("bring the consumer's settings up to date", async context => {
    const {c1, manager} = await deployment(context)
    await JetStreamQueue.open(c1)
    const work = streamName('test', 'work')
    await manager.consumers.update(work, CONSUMER, {ack_wait: nanos(1000)})
    await JetStreamQueue.open(c1)
    context.expect((await manager.consumers.info(work, CONSUMER)).config.ack_wait).toBe(nanos(12_000))
  })

  test('refuse replicas on a single broker', async context => {
    const {c1} = await deployment(context)
    await context.expect(JetStreamStore.open(c1, {replicas: 3})).rejects.toThrow('needs a cluster')
  })

  test('move a blob over a link on which one chunk takes over four seconds, and send it once', async context => {
    const link = await startLink((await brokerFor(context)).url, {mbitPerSecond: 0.4})
    context.onTestFinished(link.stop)
    const nats = await connectFor(context, link.url)
    const store = await JetStreamStore.open(nats)
    const blob = randomBytes(256 * 1024)
    await store.put('a', blob)
    context.expect(blob.equals((await store.get('a', blob.length))!)).toBe(true)
    const {inBytes, outBytes} = nats.connection.stats()
    context.expect(Math.max(inBytes, outBytes)).toBeLessThan(1.1 * blob.length)
  })
})
