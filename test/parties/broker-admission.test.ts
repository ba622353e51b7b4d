/** The broker asks C1 about every user that its configuration does not list. */
import {readFileSync, writeFileSync} from 'node:fs'
import {createUser} from '@nats-io/nkeys'
import {connect} from '@nats-io/transport-node'
import {describe, expect, test, type TestContext} from 'vitest'
import {Client} from '../../api/index.js'
import {authenticatorOf} from '../../src/net/transport/nkey.js'
import {addressOf} from '../../src/parties/addresses.js'
import {Endpoint} from '../../src/parties/endpoint.js'
import type {Card} from '../../src/trust/access/card.js'
import {Keyring, makeSecrets} from '../../src/trust/access/keyring.js'
import {enrolmentOf} from '../../src/trust/homes/enrolment.js'
import {FolderHome} from '../../src/trust/homes/home.js'
import {connectFor} from '../support/connections.js'
import {brokeredDeployment} from '../support/processes.js'
import {scratch} from '../support/scratch.js'

const party = (role: 'client' | 'owner') => new Keyring(makeSecrets(role, role))

async function brokered(context: TestContext) {
  const parties = await brokeredDeployment(scratch(), [])
  context.onTestFinished(async () => void (await parties.stop()))
  const {broker, deployment, home} = parties
  const connectAs = ({card, brokerSeed}, address = addressOf(card, deployment)) =>
    connectFor(context, broker.url, {namespace: deployment.id, address, nkeySeed: brokerSeed})
  async function admitting(cards: Card[]) {
    const c1 = await enrolmentOf(new FolderHome(home('c1')), 'c1')
    const nats = await connectAs(c1.keyring)
    await new Endpoint(c1, nats, undefined, {nats}).admitAtBroker(() => cards)
  }
  return {...parties, connectAs, admitting}
}

describe.concurrent('the callout', () => {
  test('admits the holders of the cards that C1 has, each to its own subjects alone', async context => {
    const {deployment, connectAs, admitting} = await brokered(context)
    const [lee, north, south] = [party('client'), party('owner'), party('owner')]
    const cards = [north.card, south.card]
    await admitting(cards)
    await expect(connectAs(lee)).rejects.toMatchObject({exitCode: 3, code: 'NO_GRANT'})
    cards.push(lee.card)

    const other = addressOf(south.card, deployment)
    for (const user of [lee, north]) {
      const [nats, own] = [await connectAs(user), addressOf(user.card, deployment)]
      const isAllowed = () =>
        nats.ping().then(
          () => true,
          () => false,
        )
      const writes = (subject: string) => nats.publish(subject, Uint8Array.of(1)).then(isAllowed)
      const reads = (subject: string) => (nats.subscribe(subject, () => {}), isAllowed())
      for (const server of ['c1', 'c2']) {
        expect([await writes(`${own}.${server}.x`), await reads(`${server}.${own}.x`)]).toEqual([true, true])
        for (const victim of [other, 'owner', 'c2-key']) {
          expect([await writes(`${victim}.${server}.x`), await reads(`${server}.${victim}.x`)]).toEqual([false, false])
        }
      }
      expect(await writes(`${own}.${other}.x`)).toBe(false)
      await expect(nats.connection.request('$JS.API.STREAM.NAMES')).rejects.toThrow(/Permissions Violation/)
      await expect(nats.connection.subscribe('$SYS.REQ.USER.AUTH').closed).resolves.toBeInstanceOf(Error)
    }
  })

  test("refuses a known key without its signature, or at another's address", async context => {
    const {broker, deployment, connectAs, admitting} = await brokered(context)
    const [lee, kim] = [party('client'), party('client')]
    await admitting([lee.card, kim.card])
    await expect(connectAs(kim, addressOf(lee.card, deployment))).rejects.toMatchObject({exitCode: 3})
    const signedByKim = nonce => ({...authenticatorOf(kim.brokerSeed)!(nonce), nkey: lee.card.brokerKey})
    const name = addressOf(lee.card, deployment)
    await expect(connect({servers: broker.url, name, authenticator: signedByKim})).rejects.toThrow(/Authorization/)
  })

  test("is not misled by a card that names another's broker key", async context => {
    const {deployment, connectAs, admitting} = await brokered(context)
    const lee = party('client')
    await admitting([{...party('client').card, brokerKey: lee.card.brokerKey}, lee.card])
    const nats = await connectAs(lee)
    await nats.publish(`${addressOf(lee.card, deployment)}.c1.x`, Uint8Array.of(1))
    await expect(nats.ping()).resolves.toBeUndefined()
  })

  test('admits a user again after a reload, which drops it, and after a restart', async context => {
    const {broker, home, connectAs, admitting} = await brokered(context)
    // Release 2.10 reloads only if its store is named in the file.
    const config = readFileSync(home('nats.conf'), 'utf8')
    writeFileSync(home('nats.conf'), config.replace('jetstream {', `$&\nstore_dir: "${broker.storeDir}"`))
    await broker.restart()
    const lee = party('client')
    await admitting([lee.card])
    const nats = await connectAs(lee)
    const told: string[] = []
    nats.onBrokerEvent(({type}) => told.push(type))
    const reloaded = broker.logs(/Reloaded server configuration|Failed to reload/)
    broker.signal('SIGHUP')
    expect(await reloaded).toContain('Reloaded')
    await context.expect.poll(() => told, {timeout: 60_000}).toEqual(['lost', 'returned'])
    told.length = 0
    await broker.restart()
    await context.expect.poll(() => told, {timeout: 60_000}).toEqual(['lost', 'returned'])
  })

  test('names C1 when that does not answer', async context => {
    const {deployment, home} = await brokered(context)
    const lee = new Client({home: home('lee')})
    await lee.init()
    await lee.join(deployment)
    await expect(lee.tables()).rejects.toMatchObject({exitCode: 4, party: 'c1', code: 'UNREACHABLE'})
  })
})

test("a user does not sign a broker's nonce that could be a JWT", () => {
  const authenticator = authenticatorOf(Buffer.from(createUser().getSeed()).toString())!
  expect(authenticator('nonce').sig).not.toBe('')
  expect(authenticator('eyJ0.eyJp').sig).toBe('')
})
