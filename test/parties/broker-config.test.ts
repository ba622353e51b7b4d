import {readFileSync} from 'node:fs'
import {connect, nkeyAuthenticator} from '@nats-io/transport-node'
import {expect, onTestFinished, test} from 'vitest'
import {addressOf} from '../../src/parties/addresses.js'
import {keyringOf} from '../../src/trust/homes/enrolment.js'
import {FolderHome} from '../../src/trust/homes/home.js'
import {brokeredDeployment} from '../support/processes.js'
import {scratch} from '../support/scratch.js'

async function brokered(clients: string[]) {
  const parties = await brokeredDeployment(scratch(), clients)
  onTestFinished(async () => void (await parties.stop()))
  return parties
}

test('the example nats.conf is what the owner is given, but for its keys and ids', async () => {
  const {owner} = await brokered([])
  const generic = (config: string) =>
    config
      .slice(config.indexOf('jetstream {'))
      .replace(/[AU][A-Z2-7]{55}|[0-9a-f]{32}|([0-9a-f]{8}-){3}[0-9a-f]{8}/g, 'ID')
  expect(generic(readFileSync('nats.conf', 'utf8'))).toBe(generic(await owner.brokerConfig({store: '/var/lib/nats'})))
})

test("the broker keeps a listed client from others' traffic and from the store", async () => {
  const {broker, deployment, cards, home} = await brokered(['alice', 'bob'])
  const {brokerSeed} = await keyringOf(new FolderHome(home('alice')), 'client')
  const alice = await connect({servers: broker.url, authenticator: nkeyAuthenticator(Buffer.from(brokerSeed))})
  onTestFinished(() => alice.close())
  const denied: string[] = []
  void (async () => {
    for await (const status of alice.status()) if (status.type === 'error') denied.push(status.error['subject'])
  })()

  const [own, bobs] = cards.map(card => addressOf(card, deployment))
  const subject = (from, to) => `skyline.${deployment.id}.${from}.${to}.x`
  const [reads, writes] = [
    [subject('c1', bobs), subject('c1', 'c2'), '>'],
    [subject(bobs, 'c1'), subject('owner', 'c1'), subject(own, 'c2-key'), '$JS.API.STREAM.NAMES'],
  ]
  for (const read of [subject('c1', own), ...reads]) alice.subscribe(read, {callback: () => undefined})
  for (const write of [subject(own, 'c2'), ...writes]) alice.publish(write)
  await expect.poll(() => denied, {timeout: 30_000}).toEqual([...reads, ...writes])
})
