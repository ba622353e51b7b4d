import {afterEach, expect, test, vi} from 'vitest'
import {C1, C2, Client, Owner, skyline} from '../../api/index.js'
import {QueryQueue} from '../../src/parties/c1/query-queue.js'
import {MemoryTransport} from '../../src/net/transport/memory.js'
import {NatsTransport} from '../../src/net/transport/nats.js'
import {emptyDeployment, holdNextTask, runningDeployment} from '../support/in-process.js'
import {PATIENTS, QUESTION, WEAK_KEY} from '../support/patients.js'
import {scratch} from '../support/scratch.js'

vi.mock('../../src/parties/c1/query-queue.js', {spy: true})
afterEach(() => void vi.useRealTimers())

const table = 'patients'
const home = scratch()
const [owner, client, c1] = [new Owner({home}), new Client({home}), new C1({home})]
const codeOf = (call: () => unknown) =>
  Promise.resolve()
    .then(call)
    .catch(error => error.code ?? error)

test.each(
  Object.entries({
    'a list': () => skyline(PATIENTS, {min: 'age'}),
    'the options': () => owner.upload(PATIENTS, new Map()),
    'a source': () => skyline(5, QUESTION),
    "a run's transport": () => skyline(PATIENTS, {...QUESTION, transport: {}}),
    "a party's transport": () => new Client({home, transport: {publish() {}}}),
    'a store': () => c1.serve({store: {}}),
    "a server's queue": () => c1.serve({queue: {}}),
    "a worker's queue": () => c1.work({queue: {}}),
    'the client to grant': () => owner.grant(undefined, {table}),
    'the client to renew': () => owner.renew(5, {table}),
    'the client to revoke': () => owner.revoke(undefined, {table}),
    'the keys to erase': () => owner.erase(undefined, {table}),
    'one key to erase': () => owner.erase([{}], {table}),
    'a deployment': () => client.join(null),
    "join's options": () => client.join('deployment.json', {onNotice: 5}),
    'a TLS file': () => owner.brokerConfig({tls: {cert: 5, key: 'key.pem'}}),
    'half of TLS': () => owner.brokerConfig({tls: {cert: 'cert.pem'}}),
  }),
)('the wrong type for %s is an input error', async (_, call) => {
  expect(await codeOf(call)).toBe('WRONG_OPTION_TYPE')
})

test.each([
  ['omitt', 'omit'],
  ['omitColumns', 'omit'],
  ['Only_these_columns', 'only'],
  ['date_order', 'dateOrder'],
])('%s is refused as a near miss of %s', async (given, meant) => {
  await expect(owner.upload(PATIENTS, {table, [given]: ['age']})).rejects.toMatchObject({
    code: 'UNKNOWN_OPTION',
    message: expect.stringContaining(`Did you mean "${meant}"?`),
  })
})

test('so is a near miss inside an option, and one that would keep columns back from a call that cannot', async () => {
  expect(await codeOf(() => owner.brokerConfig({tls: {certt: 'a', key: 'b'}}))).toBe('UNKNOWN_OPTION')
  expect(await codeOf(() => owner.grant('card.json', {table, omitColumns: ['age']}))).toBe('UNKNOWN_OPTION')
})

test.each(
  Object.entries({
    upload: () => owner.upload(PATIENTS, {table, exclude: ['age']}),
    grant: () => owner.grant('card.json', {table, filter: 'age>40'}),
    query: () => client.query(table, {...QUESTION, colour: 'red'}),
    skyline: () => skyline(PATIENTS, {...QUESTION, explain: true}),
    party: () => new Client({home, broker: 'nats://broker.invalid'}),
  }),
)('any unknown option of %s is an error', async (_, call) => {
  expect(await codeOf(call)).toBe('UNKNOWN_OPTION')
})

test('an error names the option as the library does, and says what it takes', async () => {
  await expect(skyline(PATIENTS, {...QUESTION, keyBits: 512, band: 1.5})).rejects.toMatchObject({
    code: 'BAD_INPUT',
    options: ['band'],
    message: '`band` must be a whole number from 1 to 1,000,000.',
  })
})

test('maxMemory reaches the queue, in bytes', async () => {
  await (await emptyDeployment()).serve('c1', {maxMemory: 3})
  expect(QueryQueue).toHaveBeenLastCalledWith(expect.objectContaining({memoryBytes: 3 * 2 ** 20}))
})

test("the broker's options reach the connection", async () => {
  const at = () => ({home: scratch()})
  const cards = {c1: await new C1(at()).init(), c2: await new C2(at()).init()}
  const files = {brokerCa: 'ca', brokerCert: 'cert', brokerKey: 'key', brokerCreds: 'creds'}
  const owner = new Owner({...at(), ...files, brokerTlsFirst: true})
  await owner.init({...cards, ...WEAK_KEY, nats: 'tls://broker.invalid'})
  const connect = vi.spyOn(NatsTransport, 'connect').mockRejectedValue(new Error('not connected'))
  await expect(owner.audit()).rejects.toThrow('not connected')
  expect(connect).toHaveBeenCalledWith(
    expect.objectContaining({caFile: 'ca', certFile: 'cert', keyFile: 'key', credsFile: 'creds', tlsFirst: true}),
  )
})

test('a program can tell the causes of a failed query apart by their codes', async () => {
  const transport = new MemoryTransport()
  const {owner, alice} = await runningDeployment({transport})
  const ask = (options = {}) => codeOf(() => alice.query(table, {...QUESTION, ...options}))

  await owner.upload(PATIENTS, {table, replace: true, allow: ['fssp', 'partitioned'], minPartition: 2})
  const {held} = holdNextTask()
  const running = ask()
  await held
  const {expiresAt} = await owner.grant(alice.card, {table, maxRows: 1})
  expect(await running).toBe('GRANT_ENDED')
  expect(await ask({partitions: 2, band: 2})).toBe('OUTSIDE_GRANT')
  expect(await ask({timeout: 0.001})).toBe('TIMED_OUT')

  vi.useFakeTimers({toFake: ['Date'], now: Date.parse(expiresAt)})
  expect(await ask()).toBe('GRANT_EXPIRED')
  for (const method of ['publish', 'ping'] as const) vi.spyOn(transport, method).mockRejectedValue(new Error('down'))
  expect(await ask()).toBe('UNREACHABLE')
})
