/** What only a current nats-server has, or does well. */
import {randomBytes} from 'node:crypto'
import {jetstreamManager} from '@nats-io/jetstream'
import {createUser} from '@nats-io/nkeys'
import {describe, test, vi} from 'vitest'
import {streamName} from '../../../src/net/jetstream/names.js'
import {storagePermissions} from '../../../src/net/jetstream/permissions.js'
import {JetStreamQueue} from '../../../src/net/queue/jetstream.js'
import {JetStreamStore} from '../../../src/net/store/jetstream.js'
import {startCluster} from '../../support/broker.js'
import {brokerFor, certificate, connectFor} from '../../support/connections.js'
import {natsServerPath} from '../../support/nats-server.js'

const binary = await natsServerPath()
const never = new AbortController().signal
const patiently = {timeout: 60_000}

const key = createUser()
const nkeySeed = Buffer.from(key.getSeed()).toString()
const permissions = storagePermissions({namespace: 'test', address: 'c1'})
const admitting = (permissions: object) => ({authorization: {users: [{nkey: key.getPublicKey(), permissions}]}})

async function cluster(context, config = '') {
  const brokers = await startCluster(binary, config)
  context.onTestFinished(() => Promise.all(brokers.map(broker => broker.stop())))
  return {brokers, url: brokers.map(({url}) => url).join()}
}

describe.concurrent('a current broker', () => {
  test('that wants TLS first is reached with the flag, and without it after a wait and a warning', async context => {
    const tls = certificate()
    const {url} = await brokerFor(context, {tls: {...tls, handshake_first: true}}, binary)
    const warnings: string[] = []
    const options = {caFile: tls.cert_file, onWarning: (warning: string) => warnings.push(warning)}
    await (await connectFor(context, url, {...options, tlsFirst: true})).ping()
    context.expect(warnings).toEqual([])
    await (await connectFor(context, url, options)).ping()
    context.expect(warnings).toEqual([context.expect.stringContaining('`brokerTlsFirst`')])
    await context.expect(connectFor(context, url, {caFile: certificate().cert_file})).rejects.toThrow(/self.signed/)
  })

  test('takes acknowledgements at the longer subject', async context => {
    const {url} = await brokerFor(context, {...admitting(permissions), feature_flags: {js_ack_fc_v2: true}}, binary)
    const nats = await connectFor(context, url, {nkeySeed})
    const errors: unknown[] = []
    void (async () => {
      for await (const status of nats.connection.status()) if (status.type === 'error') errors.push(status.error)
    })()
    const queue = await JetStreamQueue.open(nats)
    const worker = await queue.work(async ({payload}) => payload)
    await queue.submit('t', Uint8Array.of(1), never)
    await worker.stop()
    await nats.ping()
    context.expect(errors).toEqual([])
  })

  test('in a cluster of three keeps every blob and runs tasks once its leader is killed', async context => {
    const {expect} = context
    const {brokers, url} = await cluster(context, JSON.stringify(admitting(permissions), null, 2).slice(1, -1))
    const nats = await connectFor(context, url, {nkeySeed})
    const [store, queue] = [await JetStreamStore.open(nats), await JetStreamQueue.open(nats)]
    await queue.work(async ({payload}) => payload)
    const blob = randomBytes(600_000)
    await store.put('before', blob)

    const {streams} = await jetstreamManager(nats.connection, {checkAPI: false})
    const {config, cluster: roles} = await streams.info(streamName('test', 'tables'))
    expect(config.num_replicas).toBe(3)
    await brokers[Number(roles!.leader!.at(-1))]!.kill()

    await store.put('after', blob)
    for (const name of ['before', 'after']) expect(blob.equals((await store.get(name, blob.length))!)).toBe(true)
    expect(await queue.submit('t', Uint8Array.of(3), never)).toEqual(Uint8Array.of(3))
  })

  test('in a cluster has its replicas changed on request, and a lagging replica is not believed', async context => {
    const {expect} = context
    const {url} = await cluster(context)
    const nats = await connectFor(context, url)
    await JetStreamStore.open(nats, {replicas: 1})
    const store = await JetStreamStore.open(nats, {replicas: 3})
    const {streams} = await jetstreamManager(nats.connection)
    expect((await streams.info(streamName('test', 'tables'))).config.num_replicas).toBe(3)

    const blob = randomBytes(300_000)
    await store.put('a', blob)
    vi.spyOn(store['blobs'].stream.manager.direct, 'getMessage').mockResolvedValue(null)
    expect(blob.equals((await store.get('a', blob.length))!)).toBe(true)
  })

  test('in lame-duck mode is left for another, before it hangs up', async context => {
    const {brokers, url} = await cluster(context, 'lame_duck_grace_period: "9m", lame_duck_duration: "10m"')
    const nats = await connectFor(context, url)
    const told: string[] = []
    nats.onBrokerEvent(({type}) => told.push(type))
    const leaving = brokers.find(({port}) => port === nats.connection.info!.port)!
    leaving.signal('SIGUSR2')
    await context.expect.poll(() => told, patiently).toEqual(['leaving', 'lost', 'returned'])
    context.expect(nats.connection.info!.port).not.toBe(leaving.port)
  })
})
