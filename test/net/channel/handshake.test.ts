import {generateKeyPairSync, X509Certificate} from 'node:crypto'
import {connect} from 'node:tls'
import fc from 'fast-check'
import {describe, expect, onTestFinished, test, vi} from 'vitest'
import {InputError} from '../../../src/base/errors.js'
import type {Channel} from '../../../src/net/channel/channel.js'
import {dial} from '../../../src/net/channel/dial.js'
import {transportConnector} from '../../../src/net/channel/connectors/frames.js'
import {PacketPipe} from '../../../src/net/channel/packets.js'
import {Identity} from '../../../src/net/channel/identity.js'
import {MAX_GUESTS, MAX_GUESTS_PER_ADDRESS} from '../../../src/net/channel/limits.js'
import {MemoryTransport} from '../../../src/net/transport/memory.js'
import {Batch, DATA, MESSAGE, OPEN} from '../../../src/net/channel/records.js'
import {tlsOptions} from '../../../src/net/channel/tls.js'
import {c1, connected, dialC2, listenAsC2, Meddler, pass, settle, stopTheClock, streamOn, toC2} from './network.js'

/** Each half-open handshake costs a TLS context, so a test that fills the listener makes it smaller. */
const smaller = vi.hoisted(() => ({maxGuests: undefined as number | undefined}))
vi.mock('../../../src/net/channel/limits.js', async original => {
  const limits = await original<{MAX_GUESTS: number}>()
  return {
    ...limits,
    get MAX_GUESTS() {
      return smaller.maxGuests ?? limits.MAX_GUESTS
    },
  }
})

/** A TLS client with no channel above it, which can say anything. */
function rawDial(transport: MemoryTransport, options: object) {
  const {pipe} = transportConnector(transport, 'client', 'c2')()
  return connect({...options, rejectUnauthorized: false, socket: pipe}).on('error', () => {})
}

/** A guest that has done its handshake, and can put any bytes in its packets. */
function rawGuest(transport: MemoryTransport, options: object) {
  const packets = new PacketPipe(transportConnector(transport, 'client', 'c2')())
  const tls = connect({...options, socket: packets.handshake}).on('error', () => {})
  return new Promise<{send(bytes: Uint8Array): Promise<unknown>; close(): void}>(resolve =>
    tls.once('secureConnect', () => {
      const write = packets.takeOver(tls, 'dialler', {onPacket() {}, onAltered() {}})
      resolve({send: bytes => new Promise(done => write(Buffer.from(bytes), done)), close: () => packets.close()})
    }),
  )
}

async function listening() {
  const transport = new Meddler()
  const channels: Channel[] = []
  const listener = await listenAsC2(transport, channel => channels.push(channel))
  return {transport, channels, listener}
}

/** The first frame of a handshake, as from the end with this id. */
async function recordedHello() {
  const transport = new Meddler()
  const hello = await new Promise<Buffer>(resolve => {
    transport.meddle = frame => (resolve(Buffer.from(frame)), [])
    rawDial(transport, tlsOptions(c1))
  })
  return (id: number) => (hello.writeUInt32BE(id, 1), new Uint8Array(hello))
}

describe('an identity', () => {
  test('is the same after a trip through PEM, and signs its own certificate', () => {
    const loaded = Identity.fromPem(c1.toPem())
    const certificate = new X509Certificate(loaded.certificate())
    expect(loaded.publicKey).toBe(c1.publicKey)
    expect(certificate.publicKey.export({format: 'jwk'}).x).toBe(c1.publicKey)
    expect(certificate.verify(certificate.publicKey)).toBe(true)
  })

  test('is not loaded from anything but an Ed25519 private key', () => {
    const other = generateKeyPairSync('x25519').privateKey.export({type: 'pkcs8', format: 'pem'}).toString()
    for (const pem of ['', c1.certificate(), other]) expect(() => Identity.fromPem(pem)).toThrow(InputError)
  })
})

describe('dialling', () => {
  test('takes one round trip', async () => {
    stopTheClock()
    const {transport} = await listening()
    const senders: string[] = []
    transport.meddle = (frame, subject) => (senders.push(subject.slice(0, 2)), senders.length > 2 ? [] : [frame])
    await dialC2(transport)
    expect(senders.slice(0, 2)).toEqual(['c1', 'c2'])
  })

  test('fails if another key answers', async () => {
    const {transport} = await listening()
    const to = {...toC2, key: Identity.generate().publicKey}
    await expect(dial(transportConnector(transport, 'c1', 'c2'), {identity: c1, to})).rejects.toThrow(
      'C2 answered with a key other',
    )
  })

  test('reaches a listener that starts late, and names one that never does', async () => {
    stopTheClock()
    const [late, never] = [new MemoryTransport(), new MemoryTransport()]
    const dials = Promise.allSettled([dialC2(late), dialC2(never)])
    await pass(3000)
    await listenAsC2(late, () => {})
    await pass(7000)
    expect(await dials).toMatchObject([{status: 'fulfilled'}, {reason: {party: 'c2', message: 'C2 is not answering.'}}])
  })

  test('stops when its signal aborts', async () => {
    const abort = new AbortController()
    const dialling = dial(transportConnector(new MemoryTransport(), 'c1', 'c2'), {
      identity: c1,
      to: toC2,
      signal: abort.signal,
    })
    abort.abort(new Error('enough'))
    await expect(dialling).rejects.toThrow('enough')
  })

  test('refuses an address that would change the meaning of a subject', async () => {
    for (const address of ['', 'a.b', '*', '>', 'a b']) {
      await expect(dialC2(new MemoryTransport(), c1, address)).rejects.toThrow(InputError)
    }
  })
})

describe('a listener', () => {
  test('lets in an unknown key as a client, and says which', async () => {
    const stranger = Identity.generate()
    const {far} = await connected(undefined, undefined, stranger)
    expect(far.peer).toEqual({key: stranger.publicKey, party: 'client'})
  })

  test('gives no channel to a dialler that has no identity, or an older TLS', async () => {
    const {transport, channels} = await listening()
    rawDial(transport, {ca: c1.certificate()})
    rawDial(transport, {key: c1.toPem(), cert: c1.certificate(), ca: c1.certificate(), maxVersion: 'TLSv1.2'})
    await settle()
    expect(channels).toEqual([])
  })

  test('gives no channel to a replay of a whole handshake', async () => {
    const {transport, channels} = await listening()
    const sent: Uint8Array[] = []
    transport.meddle = (frame, subject) => (subject.startsWith('c1') && sent.push(frame), [frame])
    await (await dialC2(transport)).close()
    await settle()
    transport.meddle = frame => [frame]
    const answer = new Promise<Uint8Array>(resolve => transport.subscribe('c2.c1.*', resolve))
    await transport.publish('c1.c2.hello', sent[0]!)
    const end = Buffer.from(await answer).toString('hex', 1, 9)
    for (const frame of sent.slice(1)) await transport.publish(`c1.c2.${end}`, frame)
    await settle()
    expect(channels).toHaveLength(1)
  })

  test('shares diallers with its replicas, and each channel stays with one, even if two answer', async () => {
    const transport = new Meddler()
    transport.meddle = (frame, subject) => (subject.endsWith('hello') ? [frame, frame] : [frame])
    const replicas: Channel[][] = [[], []]
    for (const channels of replicas) await listenAsC2(transport, channel => channels.push(channel))
    for (let i = 0; i < 30; i++) await (await dialC2(transport)).open().send('m', Uint8Array.of(i))
    await settle()
    const got = await Promise.all(replicas.flat().map(async channel => (await channel.accept()).receive('m', 1)))
    expect([got.length, new Set(got.map(([byte]) => byte)).size]).toEqual([30, 30])
    expect(replicas.map(channels => channels.length)).not.toContain(0)
  })

  test('that has stopped keeps its channels and takes no more', async () => {
    stopTheClock()
    const transport = new MemoryTransport()
    const channel = await connected(transport)
    channel.listener.stop()
    const another = dialC2(transport).catch(error => error)
    await pass(10_000)
    expect(await another).toMatchObject({party: 'c2'})
    await expect(streamOn(channel)).resolves.toHaveLength(2)
  })

  test('bounds half-open handshakes for each address, and drops them in time', async () => {
    stopTheClock()
    const {transport} = await listening()
    const hello = await recordedHello()
    let answers = 0
    transport.subscribe('c2.flood.*', () => answers++)
    for (let id = 0; id < 2 * MAX_GUESTS_PER_ADDRESS; id++) await transport.publish('flood.c2.hello', hello(id))
    await settle()
    expect(answers).toBe(MAX_GUESTS_PER_ADDRESS)
    await dialC2(transport)
    await pass(10_000)
    await transport.publish('flood.c2.hello', hello(0))
    await settle()
    expect(answers).toBe(MAX_GUESTS_PER_ADDRESS + 1)
  })

  test('bounds them in all, and yet lets a server in', async () => {
    smaller.maxGuests = 96
    onTestFinished(() => void (smaller.maxGuests = undefined))
    stopTheClock()
    const {transport} = await listening()
    const hello = await recordedHello()
    const stub = (id: number) => hello(id).subarray(0, 20)
    for (let id = 0; id < MAX_GUESTS; id++) await transport.publish(`flood${id % 32}.c2.hello`, stub(id))
    let answers = 0
    transport.subscribe('c2.flood0.*', () => answers++)
    await transport.publish('flood0.c2.hello', hello(MAX_GUESTS))
    await dialC2(transport)
    expect(answers).toBe(0)
  })

  test('that is full makes room at the cost of the address that has most', async () => {
    smaller.maxGuests = 12
    onTestFinished(() => void (smaller.maxGuests = undefined))
    stopTheClock()
    const {transport, channels} = await listening()
    const hello = await recordedHello()
    const ended: unknown[] = []
    const honest = Identity.generate()
    await dialC2(transport, honest, 'honest')
    for (let id = 0; id < 20; id++) await transport.publish('flood.c2.hello', hello(id).subarray(0, 20))
    await settle()
    for (const address of ['honest', 'honest', 'new']) await dialC2(transport, honest, address)
    await settle()
    for (const channel of channels) void channel.ended.then(reason => ended.push(reason))
    await settle()
    expect([channels.length, ended]).toEqual([4, []])
  })
})

describe('fuzzing', () => {
  test('no hello crashes a listener', async () => {
    stopTheClock()
    const {transport} = await listening()
    const hello = await recordedHello()
    const damaged = fc
      .tuple(fc.nat(), fc.array(fc.tuple(fc.nat(), fc.nat(255))), fc.nat(400))
      .map(([id, edits, cut]) => {
        const frame = hello(id)
        for (const [at, byte] of edits) frame[at % frame.length] = byte
        return frame.subarray(0, cut < 200 ? cut : undefined)
      })
    const oversized = fc.nat().map(id => Buffer.concat([hello(id), Buffer.alloc(400_000, id)]))
    const frames = fc.sample(fc.oneof({arbitrary: damaged, weight: 20}, fc.uint8Array(), oversized), 600)
    for (const [i, frame] of frames.entries()) await transport.publish(`fuzz${i % 20}.c2.hello`, frame)
    await pass(10_000)
    expect((await dialC2(transport)).peer.party).toBe('c2')
  })

  test('no records from a guest crash a listener, or give it a message longer than it asked for', async () => {
    stopTheClock()
    const transport = new MemoryTransport()
    const lengths: number[] = []
    const endings = new Set<string>()
    await listenAsC2(transport, channel => {
      void channel.ended.then(({message}) => endings.add(message))
      const serve = async () => {
        const stream = await channel.accept()
        for (;;) lengths.push((await stream.receive('m', 20)).length)
      }
      for (let i = 0; i < 2; i++) serve().catch(() => {})
    })
    const number = fc.oneof(fc.nat(30), fc.constantFrom(70_000, 2 ** 32, 2 ** 48 - 1))
    const stream = fc.constantFrom(0, 1, 1, 1, 2, 3, 2 ** 32 - 1)
    const text = fc.oneof(fc.constant('m'), fc.string({unit: 'binary'}))
    const type = fc.oneof(fc.nat(11), fc.constantFrom(MESSAGE, DATA))
    const script = fc.array(fc.oneof({arbitrary: fc.record({type, stream, number, text}), weight: 9}, fc.uint8Array()))
    const options = tlsOptions(Identity.generate())
    for (const steps of fc.sample(script, 250)) {
      const guest = await rawGuest(transport, options)
      const batch = new Batch(100)
      for (const step of [{type: OPEN, stream: 1}, ...steps]) {
        if (!(step instanceof Uint8Array)) batch.add(step)
        await guest.send(step instanceof Uint8Array ? step : batch.take())
      }
      await guest.send(Buffer.alloc(80_000))
      await settle(20)
      guest.close()
    }
    expect(Math.max(...lengths)).toBeLessThanOrEqual(20)
    expect(endings.size).toBeGreaterThan(8)
    expect((await dialC2(transport)).peer.party).toBe('c2')
  })

  test('a guest that sends beyond its credit loses its channel', async () => {
    const {transport, channels} = await listening()
    const guest = await rawGuest(transport, tlsOptions(Identity.generate()))
    const batch = new Batch(200_000)
    batch.add({type: OPEN, stream: 1})
    batch.add({type: MESSAGE, stream: 1, number: 2 ** 40, text: 'm'})
    batch.addData(1, new Uint8Array(100_000))
    await guest.send(batch.take())
    await settle()
    expect(await channels[0]!.ended).toMatchObject({message: 'The client sent more than its credit.'})
  })
})
