import {chmodSync, cpSync, readFileSync, writeFileSync} from 'node:fs'
import {dirname, join} from 'node:path'
import {describe, expect, test} from 'vitest'
import {Owner} from '../../api/index.js'
import {enrolmentOf} from '../../src/trust/homes/enrolment.js'
import {FolderHome} from '../../src/trust/homes/home.js'
import {JetStreamQueue} from '../../src/net/queue/jetstream.js'
import {JetStreamStore} from '../../src/net/store/jetstream.js'
import {makeBrokerKey} from '../../src/net/transport/nkey.js'
import {brokerFor, connectFor} from '../support/connections.js'
import {natsServerPath, oldestNatsServerPath} from '../support/nats-server.js'
import {scratch} from '../support/scratch.js'

const oldest = await oldestNatsServerPath()

function stored() {
  const folder = scratch()
  cpSync('test/fixtures/deployment', folder, {recursive: true})
  // Git keeps no such mode.
  for (const home of ['owner', 'c1']) chmodSync(join(folder, home, 'secrets.json'), 0o600)
  return {folder, owner: new Owner({home: join(folder, 'owner')})}
}

/** Points the configuration at the test's own port and store. */
function install({configFile, storeDir, port}, config: string) {
  const placed = config.replace(/listen: .*/, `port: ${port}`).replace(/store_dir: .*/, `store_dir: "${storeDir}"`)
  writeFileSync(configFile, placed)
}

async function reload(broker, config: string) {
  install(broker, config)
  const outcome = broker.logs(/Reloaded server configuration|Failed to reload/)
  broker.signal('SIGHUP')
  return outcome
}

describe.each([await natsServerPath(), ...(oldest ? [oldest] : [])])('%s', binary => {
  test("serves stored data under the first release's configuration, and after a restart under today's", async context => {
    const {folder, owner} = stored()
    const broker = await brokerFor(context, '', binary)
    install(broker, readFileSync('test/fixtures/released-nats.conf', 'utf8'))
    await broker.kill()
    cpSync(join(folder, 'broker'), broker.storeDir, {recursive: true})
    await broker.restart()
    const {deployment, keyring} = await enrolmentOf(new FolderHome(join(folder, 'c1')), 'c1')
    const warnings: string[] = []
    const onWarning = (warning: string) => warnings.push(warning)
    const nats = await connectFor(context, broker.url, {
      namespace: deployment.id,
      nkeySeed: keyring.brokerSeed,
      onWarning,
    })
    await nats.answerCallouts(keyring.brokerSeed, () => ({publish: ['x'], subscribe: ['x']}))
    expect(warnings).toEqual([expect.stringContaining('print it anew, and restart the broker')])

    async function use() {
      const [store, queue] = [await JetStreamStore.open(nats), await JetStreamQueue.open(nats)]
      const worker = await queue.work(async ({payload}) => payload)
      await queue.submit(crypto.randomUUID(), Uint8Array.of(1), new AbortController().signal)
      await Promise.all([worker.stop(), nats.ping()])
      return Promise.all((await store.list('')).sort().map(name => store.get(name, Infinity)))
    }
    const blobs = await use()
    expect(blobs.length).toBeGreaterThan(0)
    install(broker, await owner.brokerConfig({store: 'unused'}))
    await broker.restart()
    expect(await use()).toEqual(blobs)
    expect((await connectFor(context, broker.url, {nkeySeed: makeBrokerKey().seed})).isConnected).toBe(true)
    expect(warnings).toHaveLength(1)
  })
})

test("a broker syncs unless told not to, and the operator's own settings outlast a new configuration", async context => {
  const {owner} = stored()
  const broker = await brokerFor(context, '')
  writeFileSync(join(dirname(broker.configFile), 'own.conf'), 'server_name: ours\n')
  install(broker, await owner.brokerConfig({store: '/srv', include: 'own.conf'}))
  await broker.restart()
  const again = await owner.brokerConfig({})
  expect(again).toMatch(/store_dir: "\/srv"\s+sync_interval: always[^}]+max_file_store: /)
  expect(await reload(broker, again)).toContain('Reloaded')
  expect(await reload(broker, await owner.brokerConfig({sync: false}))).toContain('Failed to reload')
  expect(await owner.brokerConfig({})).not.toContain('sync_interval')
})

test('remembered flags can be forgotten, and flags that are refused are not remembered', async () => {
  const {owner} = stored()
  await expect(owner.brokerConfig({})).rejects.toThrow('`store`')
  const plain = await owner.brokerConfig({store: '/srv'})
  await expect(owner.brokerConfig({include: '/etc/own.conf'})).rejects.toThrow('relative')
  expect(await owner.brokerConfig({})).toBe(plain)
  await owner.brokerConfig({tls: {cert: 'c', key: 'k'}})
  expect(await owner.brokerConfig({})).toContain('cert_file')
  expect(await owner.brokerConfig({store: '/srv', reset: true})).toBe(plain)
})
