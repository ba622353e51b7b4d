/** Channels with no broker beneath: over a socket, and over a port between threads. */
import {randomBytes} from 'node:crypto'
import {once} from 'node:events'
import {connect, createServer} from 'node:net'
import {MessageChannel} from 'node:worker_threads'
import {describe, expect, onTestFinished, test} from 'vitest'
import type {Channel} from '../../../src/net/channel/channel.js'
import {portAcceptor, portConnector} from '../../../src/net/channel/connectors/port.js'
import {socketAcceptor, socketConnector} from '../../../src/net/channel/connectors/socket.js'
import {dial} from '../../../src/net/channel/dial.js'
import {Identity} from '../../../src/net/channel/identity.js'
import {MAX_OWNER_CHANNELS, SERVER} from '../../../src/net/channel/limits.js'
import {listen} from '../../../src/net/channel/listen.js'
import {hostPort} from '../../../src/net/transport/host-port.js'
import {freePort} from '../../support/ports.js'
import {c1, c2, streamOn, toC2} from './network.js'

const INSTANCE = '00ff'.repeat(8)

async function overSocket() {
  const address = hostPort('listen', await freePort())
  return {connector: socketConnector(address, 'c2'), acceptor: socketAcceptor(address), address}
}

async function overPort() {
  const {port1, port2} = new MessageChannel()
  return {connector: portConnector(port1), acceptor: portAcceptor(port2)}
}

async function listening({acceptor, connector}, party = 'c1') {
  const channels: Channel[] = []
  const identify = () => party as 'c1'
  const listener = await listen(acceptor, {
    identity: c2,
    instance: INSTANCE,
    identify,
    onChannel: far => channels.push(far),
  })
  onTestFinished(() => listener.close())
  async function connected() {
    const count = channels.length
    const near = await dial(connector, {identity: c1, to: toC2})
    await expect.poll(() => channels.length, {interval: 2, timeout: 30_000}).toBe(count + 1)
    return {near, far: channels.at(-1)!}
  }
  return {connected, listener}
}

/** Passes a socket's bytes on, each way, through `meddle`. */
async function proxy({port}, meddle: (chunk: Buffer) => Buffer[]) {
  const server = createServer(near => {
    const far = connect(port, '127.0.0.1')
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      from.setNoDelay().on('data', chunk => meddle(chunk).forEach(piece => to.write(piece)))
      from.on('error', () => {}).on('close', () => to.end())
    }
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close())
  return socketConnector(hostPort('direct', server.address().port), 'c2')
}

describe.each([
  ['a socket', overSocket],
  ['a port', overPort],
])('a channel over %s', (_, route) => {
  test('names its ends, and carries messages of any length both ways at once', async () => {
    const channel = await (await listening(await route())).connected()
    expect(channel.near.peer).toEqual({key: c2.publicKey, party: 'c2', instance: INSTANCE})
    expect(channel.far.peer).toEqual({key: c1.publicKey, party: 'c1'})
    const ends = await streamOn(channel)
    for (const length of [0, 1, 4000, 16_384, 70_000, 262_144, SERVER.window + 1]) {
      const message = randomBytes(length)
      const kept = Buffer.from(message)
      const swaps = ends.map(end => Promise.all([end.receive('m', length), end.send('m', message)]))
      for (const [got] of await Promise.all(swaps)) expect(kept.equals(got)).toBe(true)
      expect(kept.equals(message)).toBe(true)
    }
  })

  test('is refused to a listener with another key', async () => {
    const ends = await route()
    await listening(ends)
    const to = {...toC2, key: Identity.generate().publicKey}
    await expect(dial(ends.connector, {identity: c1, to})).rejects.toThrow('a key other than the pinned one')
  })

  test('outlives its listener, and delivers what was sent before it closed', async () => {
    const {connected, listener} = await listening(await route())
    const channel = await connected()
    listener.stop()
    const [a, b] = await streamOn(channel)
    b.send('unread', new Uint8Array(4_000_000)).catch(() => {})
    await a.send('m', new Uint8Array(3_000_000))
    await channel.near.close()
    expect(await channel.far.ended).toMatchObject({message: 'C1 closed the channel.'})
    expect(await b.receive('m', Infinity)).toHaveLength(3_000_000)
  })
})

test('a socket shows no plaintext, may be cut anywhere, and fails the channel if a bit is flipped', async () => {
  const {acceptor, address} = await overSocket()
  const seen: Buffer[] = []
  let flip = 0
  const connector = await proxy(address, chunk => {
    seen.push(chunk)
    if (chunk.length > 1000) chunk[500]! ^= flip
    return [chunk.subarray(0, 3), chunk.subarray(3, 11), chunk.subarray(11)]
  })
  const [a, b] = await streamOn(await (await listening({acceptor, connector})).connected())
  const message = Buffer.alloc(5000, 'cholesterol')
  const swap = () => Promise.all([b.receive('diagnosis', 5000), a.send('diagnosis', message)])
  expect(message.equals((await swap())[0])).toBe(true)
  expect(Buffer.concat(seen).toString('latin1')).not.toMatch(/cholesterol|diagnosis/)
  flip = 1
  await expect(swap()).rejects.toMatchObject({code: 'UNAVAILABLE', message: expect.stringContaining('altered')})
})

test('a socket at which nobody listens is named at once, and so is a port that is taken', async () => {
  const ends = await overSocket()
  await expect(dial(ends.connector, {identity: c1, to: toC2})).rejects.toMatchObject({
    code: 'UNREACHABLE',
    party: 'c2',
    message: `C2 is unreachable at port ${ends.address.port} of 127.0.0.1 (ECONNREFUSED).`,
  })
  await listening(ends)
  await expect(listening(ends)).rejects.toThrow(/`listen` cannot listen .*EADDRINUSE/)
})

test('a listener hangs up on what is not TLS, and goes on', async () => {
  const ends = await overSocket()
  const {connected} = await listening(ends)
  const stranger = connect(ends.address.port, '127.0.0.1').on('error', () => {})
  stranger.resume().write('GET / HTTP/1.1\r\n\r\n')
  await once(stranger, 'close')
  expect((await connected()).near.peer.party).toBe('c2')
})

test("one owner's channels are bounded", async () => {
  const ends = await overPort()
  const {connected} = await listening(ends, 'owner')
  for (let i = 0; i < MAX_OWNER_CHANNELS; i++) await connected()
  expect(await (await dial(ends.connector, {identity: c1, to: toC2})).ended).toMatchObject({code: 'BUSY'})
})
