import {randomBytes} from 'node:crypto'
import {jetstream} from '@nats-io/jetstream'
import {describe, test, type TestContext} from 'vitest'
import {eventually} from '../../../src/base/contract.js'
import {Blobs} from '../../../src/net/jetstream/blobs.js'
import {JetStreamQueue} from '../../../src/net/queue/jetstream.js'
import {JetStreamStore} from '../../../src/net/store/jetstream.js'
import {MemoryQueue} from '../../../src/net/queue/memory.js'
import {CONSUMER, streamName} from '../../../src/net/jetstream/names.js'
import {MAX_ATTEMPTS} from '../../../src/net/queue/queue.js'
import {NatsTransport} from '../../../src/net/transport/nats.js'
import {startBroker} from '../../support/broker.js'

const never = new AbortController().signal

async function deployment({onTestFinished}: TestContext) {
  const broker = await startBroker()
  onTestFinished(() => broker.stop())
  const connect = async () => {
    const nats = await NatsTransport.connect({url: broker.url, namespace: 'test', address: 'c1'})
    onTestFinished(() => nats.close())
    return nats
  }
  return {broker, connect}
}

// These wait for JetStream's own timers, so they run side by side.
describe.concurrent('JetStream', () => {
  test('gives the task of a worker that died to another, and takes no result from the first', async context => {
    const {connect} = await deployment(context)
    const [queue, doomed] = [await JetStreamQueue.open(await connect()), await connect()]
    let taken = false
    await (
      await JetStreamQueue.open(doomed)
    ).work(async () => {
      await doomed.close()
      taken = true
      return Uint8Array.of(0)
    })
    const result = queue.submit('t', Uint8Array.of(), never)
    await eventually('the task is taken', () => taken)
    await queue.work(async ({attempt}) => Uint8Array.of(attempt))
    context.expect(await result).toEqual(Uint8Array.of(2))
    context.expect(await queue.size()).toBe(0)
  })

  test('does not run a task again that has brought down too many workers', async context => {
    const {connect} = await deployment(context)
    const nats = await connect()
    const queue = await JetStreamQueue.open(nats)
    const result = queue.submit('t', Uint8Array.of(), never)
    const consumer = await jetstream(nats.connection).consumers.get(streamName('test', 'work'), CONSUMER)
    for (let i = 0; i < MAX_ATTEMPTS; i++) (await consumer.next())!.nak()
    await queue.work(async () => Uint8Array.of(1))
    await context.expect(result).rejects.toMatchObject({exitCode: 4, message: "A task failed 4 times at C1's workers."})
  })

  test('leaves a long task with its worker', async context => {
    const {connect} = await deployment(context)
    const queue = await JetStreamQueue.open(await connect())
    let runs = 0
    const slow = () => new Promise<Uint8Array>(resolve => setTimeout(resolve, 14_000, Uint8Array.of(++runs)))
    await Promise.all([queue.work(slow), queue.work(slow)])
    await queue.submit('t', Uint8Array.of(), never)
    context.expect(runs).toBe(1)
  })

  test('finishes running and waiting tasks across a restart of the broker', async context => {
    const {broker, connect} = await deployment(context)
    const queue = await JetStreamQueue.open(await connect())
    let restart: Promise<void> | undefined
    await (
      await JetStreamQueue.open(await connect())
    ).work(async ({payload}) => {
      await (restart ??= broker.restart())
      return payload
    })
    const payloads = [1, 2_000_000, 3].map(length => randomBytes(length))
    const results = await Promise.all(payloads.map((payload, i) => queue.submit(`t${i}`, payload, never)))
    context.expect(results.map((result, i) => payloads[i]!.equals(result))).toEqual([true, true, true])
  })

  test('gives up on a task, as the memory queue does, when no worker comes', async context => {
    const {connect} = await deployment(context)
    const checks = [await JetStreamQueue.open(await connect()), new MemoryQueue()].map(async queue => {
      await context.expect(queue.submit('t', Uint8Array.of(), never)).rejects.toThrow("None of C1's workers")
      context.expect(await queue.size()).toBe(0)
    })
    await Promise.all(checks)
  })

  test('keeps blobs across a crash, finishes a put across one, and names a broker that stays down', async context => {
    const {broker, connect} = await deployment(context)
    const store = await JetStreamStore.open(await connect())
    const blob = randomBytes(20_000_000)
    await store.put('before', blob)
    await Promise.all([store.put('during', blob), store.list('').then(() => broker.restart())])
    for (const name of ['before', 'during'])
      context.expect(blob.equals((await store.get(name, blob.length))!)).toBe(true)
    await broker.kill()
    await context.expect(store.get('before', blob.length)).rejects.toMatchObject({exitCode: 4, party: 'broker'})
  })
})

test('a put that died is never listed, and its chunks are swept once they are old', async context => {
  const {expect} = context
  const blobs = await Blobs.open(await (await deployment(context)).connect(), 'tables', 0)
  await blobs.put('whole', new Uint8Array(300_000), 0)
  await blobs.stream.publish('half.0123456789abcdef.0', Uint8Array.of(1))
  expect([await blobs.keys(), await blobs.get('half')]).toEqual([['whole'], undefined])
  await blobs.sweep(new Date(Date.now() - 60_000))
  expect(await blobs.stream.size()).toBe(4)
  await blobs.sweep(new Date(Date.now() + 60_000))
  expect(await blobs.stream.size()).toBe(3)
})

test('only one of two results can replace a revision, and the loser leaves no chunk', async context => {
  const {expect} = context
  const blobs = await Blobs.open(await (await deployment(context)).connect(), 'tasks', 0)
  const revision = await blobs.put('t', Uint8Array.of(), 0)
  const commits = await Promise.all([1, 2].map(tag => blobs.put('t', new Uint8Array(300_000), tag, revision)))
  expect(commits.filter(commit => commit !== undefined)).toEqual([(await blobs.head('t'))!.revision])
  expect(await blobs.stream.size()).toBe(3)
})

test('a blob that the broker has damaged is an error, not a shorter blob', async context => {
  const {expect} = context
  const blobs = await Blobs.open(await (await deployment(context)).connect(), 'tables', 0)
  await blobs.put('a', new Uint8Array(600_000), 0)
  await blobs.stream.purge('a.*.1')
  await expect(blobs.get('a')).rejects.toThrow('a part missing')
  for (const head of [Buffer.of(), Buffer.alloc(16, 2), Buffer.alloc(16, 1)]) {
    await blobs.stream.publish('a.head', head)
    await expect(blobs.get('a')).rejects.toMatchObject({party: 'broker'})
  }
})

test('a blob whose head keeps changing is given up', async context => {
  const blobs = await Blobs.open(await (await deployment(context)).connect(), 'tables', 0)
  let heads = 0
  blobs.head = async () => ({revision: 1, tag: 0, length: 20_000, id: `${heads++}`, inline: Uint8Array.of()})
  await context.expect(blobs.get('a')).rejects.toThrow('a part missing')
})
