import {readFileSync, writeFileSync} from 'node:fs'
import {join} from 'node:path'
import {expect, test} from 'vitest'
import {C1, C2, Client, Owner} from '../../api/index.js'
import {Keyring, makeSecrets} from '../../src/trust/access/keyring.js'
import {keyringOf} from '../../src/trust/homes/enrolment.js'
import {FolderHome} from '../../src/trust/homes/home.js'
import {WEAK_KEY} from '../support/patients.js'
import {scratch} from '../support/scratch.js'
import {noticesOf} from '../support/wards.js'

async function founded(nats = 'nats://127.0.0.1:4222') {
  const folder = scratch()
  const at = (name: string) => ({home: join(folder, name)})
  const [owner, c1] = [new Owner(at('owner')), new C1(at('c1'))]
  const founding = {c1: await c1.init(), c2: await new C2(at('c2')).init(), nats, ...WEAK_KEY}
  return {at, owner, c1, founding, deployment: await owner.init(founding)}
}

const badInput = (words: string) => ({exitCode: 2, message: expect.stringContaining(words)})

test('a second init keeps every key, and can only move the broker', async () => {
  const {at, owner, c1, founding, deployment} = await founded()
  expect(await c1.init()).toEqual(founding.c1)
  const moved = await owner.init({...founding, nats: 'nats://127.0.0.1:4333'})
  expect(moved).toEqual({...deployment, broker: 'nats://127.0.0.1:4333', revision: 1, signature: expect.any(String)})
  await expect(owner.init({...founding, c1: await new C1(at('other')).init()})).rejects.toMatchObject(
    badInput('other servers'),
  )
  await expect(owner.init({...founding, keyBits: 1024})).rejects.toMatchObject(badInput('keys of 512 bits'))
  await expect(new C2(at('c1')).init()).rejects.toMatchObject(badInput('role c1'))
})

test("a home pins one owner's deployment, and a server only one that names it", async () => {
  const [first, second] = [await founded(), await founded()]
  await expect(first.c1.join(second.deployment)).rejects.toMatchObject(badInput("That deployment's c1"))
  const client = new Client(first.at('client'))
  await expect(client.join(first.deployment)).rejects.toMatchObject(badInput('client init'))
  await client.init()
  await expect(client.tables()).rejects.toMatchObject(badInput('client join'))
  await client.join(first.deployment)
  await expect(client.join(second.deployment)).rejects.toMatchObject(badInput('already joined'))
})

test('joining warns of a weak key, and refuses to go back to an older deployment', async () => {
  const {at, owner, c1, founding, deployment} = await founded()
  const moved = await owner.init({...founding, nats: 'nats://127.0.0.1:4333'})
  const join = file => noticesOf(told => c1.join(file, told))
  for (const file of [deployment, moved, moved])
    expect(await join(file)).toMatch(/^[^\n]*weak Paillier keys, of 512 bits[^\n]*$/)
  await expect(join(deployment)).rejects.toMatchObject(badInput('no newer than the pinned one'))
  expect(readFileSync(`${at('c1').home}/deployment.json`, 'utf8')).toContain(':4333')
})

test('a card of the wrong role, an altered one, or a file that is none, is refused by its path', async () => {
  const {at, owner, founding} = await founded()
  const path = (name: string, file = 'card.json') => join(at(name).home, file)
  writeFileSync(path('c1', 'altered.json'), readFileSync(path('c1'), 'utf8').replace('"name": "c1"', '"name": "c3"'))
  for (const c1 of [
    path('c2'),
    path('c1', 'altered.json'),
    path('c1', 'secrets.json'),
    path('absent'),
    at('c1').home,
  ]) {
    await expect(owner.init({...founding, c1})).rejects.toMatchObject(badInput(c1))
  }
})

test('a name holds nothing that a terminal or a configuration file would act on', async () => {
  for (const name of ['', 'a\nb', '\u001b[2J', ' a', 'a\u202e', 'a'.repeat(101)]) {
    await expect(new Client({home: scratch()}).init({name}), name).rejects.toMatchObject(badInput('`name`'))
  }
})

test("the broker's configuration insists on TLS when asked to, and refuses a card that copies another's broker key", async () => {
  const {owner, founding} = await founded('tls://broker.example:4443')
  const options = {store: '/srv', tls: {cert: '/etc/cert.pem', key: '/etc/key.pem'}}
  await expect(owner.brokerConfig({store: '/srv'})).rejects.toMatchObject(badInput('tls'))
  expect(await owner.brokerConfig(options)).toMatch(
    /listen: "broker.example:4443"\s+tls {\s+cert_file: "\/etc\/cert.pem"/,
  )

  const keyring = new Keyring(makeSecrets('client', 'copy'))
  const copy = keyring.sign({...keyring.card, brokerKey: founding.c1.brokerKey, signature: undefined})
  await expect(owner.brokerConfig({...options, clients: [copy]})).rejects.toMatchObject(badInput('same broker key'))
})

test('not even the founder can change the servers that a party has pinned', async () => {
  const {at, deployment} = await founded()
  const other = new Owner(at('other'))
  await other.init({name: 'other'})
  await other.join(deployment)
  const founder = await keyringOf(new FolderHome(at('owner').home), 'owner')
  const changed = founder.sign({...deployment, c2: await new C2(at('own c2')).init(), signature: undefined})
  await expect(other.join(changed)).rejects.toMatchObject(badInput('other servers'))
  await expect(other.init({c1: deployment.c1, c2: deployment.c2})).rejects.toMatchObject(badInput("another owner's"))
  await expect(other.brokerConfig({store: '/srv'})).rejects.toMatchObject({exitCode: 3})
})
