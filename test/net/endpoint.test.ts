import {expect, onTestFinished, test, vi} from 'vitest'
import {openEndpoint} from '../../api/runtime/party-config.js'
import {MemoryTransport} from '../../src/net/transport/memory.js'
import type {Role} from '../../src/trust/access/card.js'
import {FolderHome} from '../../src/trust/homes/home.js'
import {emptyDeployment} from '../support/in-process.js'
import {freePort} from '../support/ports.js'

async function endpoints() {
  const transport = new MemoryTransport()
  const {home, newClient} = await emptyDeployment(transport)
  await newClient('client')
  const open = async (role: Role, links = {}) =>
    (await openEndpoint({role, home: new FolderHome(home(role)), transport, ...links})).endpoint
  async function replica(links = {}) {
    const [endpoint, callers] = [await open('c2', links), [] as string[]]
    const listener = await endpoint.listen('c2', ({peer}) => callers.push(peer.party))
    onTestFinished(() => listener.close())
    return Object.assign(endpoint, {callers})
  }
  return {open, replica, published: vi.spyOn(transport, 'publish'), address: `127.0.0.1:${await freePort()}`}
}

test('C1 reaches the replica that it names: by the socket if that one is there, and else by the transport', async () => {
  const {open, replica, published, address} = await endpoints()
  const [first, ...others] = [await replica({listen: address}), await replica(), await replica()]
  const c1 = await open('c1', {direct: address})
  const reached = async (instance?: string) => (await c1.dial('c2', undefined, instance)).peer.instance
  expect([await reached(), await reached(first.instance)]).toEqual([first.instance, first.instance])
  expect(published).not.toHaveBeenCalled()
  for (const {instance} of [...others, ...others]) expect(await reached(instance)).toBe(instance)
})

test("only C1 gets a channel at C2's socket", async () => {
  const {open, replica, address} = await endpoints()
  const {callers} = await replica({listen: address})
  for (const role of ['client', 'owner'] as const) {
    const channel = await (await open(role, {direct: address})).dial('c2')
    await expect.poll(() => Promise.race([channel.ended, 'open'])).toMatchObject({exitCode: 3})
  }
  expect(callers).toEqual([])
})

test('a key is an owner only once the server recognises it', async () => {
  const {open, replica} = await endpoints()
  const [c2, other] = [await replica(), await open('client')]
  await other.dial('c2')
  await expect.poll(() => c2.callers).toEqual(['client'])
  c2.recogniseOwners(key => key === other.keyring.card.identityKey)
  await other.dial('c2')
  await expect.poll(() => c2.callers).toEqual(['client', 'owner'])
})

test('a malformed address is named by its option', async () => {
  const {open} = await endpoints()
  await expect(open('c1', {direct: 'host'})).rejects.toMatchObject({exitCode: 2, options: ['direct']})
  await expect(open('c2', {listen: 'host:70000'})).rejects.toMatchObject({exitCode: 2, options: ['listen']})
})
