import {randomBytes} from 'node:crypto'
import fc from 'fast-check'
import {describe, expect, test, vi} from 'vitest'
import {InputError, RefusedError, UnavailableError} from '../../../src/base/errors.js'
import {Identity} from '../../../src/net/channel/identity.js'
import {FIRST_IN_FLIGHT, GUEST, SERVER} from '../../../src/net/channel/limits.js'
import {MemoryTransport} from '../../../src/net/transport/memory.js'
import {MAX_PAYLOAD_BYTES} from '../../../src/net/transport/transport.js'
import {c1, c2, connected, Meddler, settle, streamOn} from './network.js'

const MIB = 2 ** 20
const same = (a: Uint8Array, b: Uint8Array) => Buffer.compare(a, b) === 0

describe('a channel', () => {
  test('tells each end who the other is', async () => {
    const {near, far} = await connected()
    expect(near.peer).toEqual({key: c2.publicKey, party: 'c2'})
    expect(far.peer).toEqual({key: c1.publicKey, party: 'c1'})
  })

  test('carries messages of any length both ways at once, in order, on several streams', async () => {
    const channel = await connected(undefined, undefined, Identity.generate())
    const length = fc.oneof(fc.nat(40), fc.integer({min: 16_300, max: 16_400}), fc.nat(600_000))
    await fc.assert(
      fc.asyncProperty(fc.array(fc.array(length, {maxLength: 5}), {maxLength: 4}), async streams => {
        await Promise.all(
          streams.map(async lengths => {
            const ends = await streamOn(channel)
            const messages = lengths.map(length => randomBytes(length))
            const exchanges = ends.flatMap(end =>
              messages.map(async (message, i) => {
                const [, got] = await Promise.all([end.send(`m${i}`, message), end.receive(`m${i}`, message.length)])
                expect(same(got, message)).toBe(true)
              }),
            )
            await Promise.all(exchanges)
            ends[0].close()
          }),
        )
      }),
      {numRuns: 30},
    )
  })

  test('puts in one frame what streams send in one turn, however many promises each awaits first', async () => {
    const transport = new Meddler()
    const channel = await connected(transport)
    const ends = [await streamOn(channel), await streamOn(channel), await streamOn(channel)]
    await settle()
    const lengths = []
    transport.meddle = frame => (lengths.push(frame.length), [frame])
    await Promise.all(
      ends.map(async ([near, far], i) => {
        for (let step = 0; step < 10 * i; step++) await undefined
        await Promise.all([near.send('m', new Uint8Array(1000)), far.receive('m', 1000)])
      }),
    )
    expect(lengths.filter(length => length > 1000)).toHaveLength(1)
  })

  test('gives a stream the same id at both ends, and never the same id twice', async () => {
    const {near, far} = await connected()
    const ids = []
    for (const channel of [
      {near, far},
      {near: far, far: near},
      {near, far},
    ]) {
      const [opened, accepted] = await streamOn(channel)
      expect(accepted.id).toBe(opened.id)
      ids.push(opened.id)
      opened.close()
    }
    expect(new Set(ids).size).toBe(3)
  })

  test('shows the transport no plaintext, and no frame over its limit', async () => {
    const transport = new Meddler()
    const frames: Buffer[] = []
    transport.meddle = frame => (frames.push(Buffer.from(frame)), [frame])
    const [a, b] = await streamOn(await connected(transport))
    const message = Buffer.alloc(20 * MIB, 'cholesterol')
    const [, got] = await Promise.all([a.send('diagnosis', message), b.receive('diagnosis', message.length)])
    expect(same(got, message)).toBe(true)
    expect(frames.filter(frame => frame.includes('cholesterol') || frame.includes('diagnosis'))).toEqual([])
    expect(Math.max(...frames.map(frame => frame.length))).toBeLessThanOrEqual(MAX_PAYLOAD_BYTES)
  })

  test('counts and reports payloads alone', async () => {
    const {near, far} = await connected()
    const seen: unknown[] = []
    const a = near.open(message => seen.push(message))
    const b = await far.accept()
    await Promise.all([a.send('long', new Uint8Array(8 * MIB)), b.receive('long', 8 * MIB)])
    await Promise.all([b.send('short', new Uint8Array(3)), a.receive('short', 3)])
    expect(a.traffic).toEqual({messagesSent: 1, bytesSent: 8 * MIB, messagesReceived: 1, bytesReceived: 3})
    expect(seen).toEqual([
      {direction: 'sent', kind: 'long', bytes: 8 * MIB},
      {direction: 'received', kind: 'short', bytes: 3},
    ])
  })
})

describe('flow control', () => {
  test('a send resolves only once the transport has taken its last frame', async () => {
    const transport = new MemoryTransport()
    const [a] = await streamOn(await connected(transport))
    await settle()
    const publish = transport.publish.bind(transport)
    let release!: () => void
    const held = new Promise<void>(resolve => (release = resolve))
    transport.publish = (subject, payload) => held.then(() => publish(subject, payload))
    let sent = false
    const sending = a.send('m', new Uint8Array(100)).then(() => (sent = true))
    await settle()
    expect(sent).toBe(false)
    release()
    await sending
  })

  test('lock-step exchanges of 2 MiB never wait for credit', async ({onTestFinished}) => {
    // A pause of this process would look like a queue on the link.
    const clock = vi.spyOn(performance, 'now').mockReturnValue(performance.now())
    onTestFinished(() => clock.mockRestore())
    const transport = new MemoryTransport()
    const ends = await streamOn(await connected(transport))
    await settle()
    const publish = transport.publish.bind(transport)
    const inFlight: [string, Uint8Array][] = []
    transport.publish = async (...frame) => void inFlight.push(frame)
    const message = new Uint8Array(2 * MIB)
    let done = 0
    for (const end of ends) {
      void (async () => {
        for (let i = 0; i < 20; i++, done++) await Promise.all([end.send('m', message), end.receive('m', 2 * MIB)])
      })()
    }
    for (let delays = 1; delays <= 20; delays++) {
      await settle()
      await Promise.all(inFlight.splice(0).map(frame => publish(...frame)))
      await settle()
      expect(done).toBe(2 * delays)
    }
  })

  test.each([
    ['a server', c1, SERVER.window],
    ['a guest', Identity.generate(), GUEST.window],
  ])('a stream that nobody reads takes one window from %s, and blocks no other', async (_, identity, window) => {
    const transport = new Meddler()
    const channel = await connected(transport, transport, identity)
    const [stalled, reader] = await streamOn(channel)
    let carried = 0
    transport.meddle = frame => ((carried += frame.length), [frame])
    const message = randomBytes(2 * window)
    const sending = stalled.send('m', message)
    await settle(1000)
    expect(carried / window).toBeCloseTo(1, 1)

    const [a, b] = await streamOn(channel)
    await Promise.all([a.send('m', message), b.receive('m', message.length)])
    expect(same(await reader.receive('m', message.length), message)).toBe(true)
    await sending
  })

  test('all streams together leave a bounded amount with the broker', async () => {
    const transport = new Meddler()
    const {near} = await connected(transport)
    await settle()
    let carried = 0
    transport.meddle = frame => ((carried += frame.length), [])
    for (let i = 0; i < 8; i++)
      near
        .open()
        .send('m', new Uint8Array(5 * MIB))
        .catch(() => {})
    await settle()
    expect(carried / FIRST_IN_FLIGHT.server).toBeCloseTo(1, 1)
  })

  test('a guest is refused a stream past its limit, until it closes one', async () => {
    const channel = await connected(undefined, undefined, Identity.generate())
    const streams = []
    for (let i = 0; i < GUEST.streams; i++) streams.push(await streamOn(channel))
    await expect(channel.near.open().receive('m', 0)).rejects.toThrow('at most 16 conversations')
    streams[0]![0].close()
    const [a, b] = await streamOn(channel)
    expect(b.id).toBe(a.id)
  })
})

describe('ending', () => {
  test('what was sent before a stream or its channel closed can still be received', async () => {
    const {near, far} = await connected()
    const [first, second] = [near.open(), near.open()]
    await Promise.all([first.send('m', Uint8Array.of(1)), second.send('m', Uint8Array.of(2))])
    first.close()
    await near.close()
    await far.ended
    for (const [byte, words] of [
      [1, 'C1 ended the conversation'],
      [2, 'C1 closed the channel'],
    ] as const) {
      const stream = await far.accept()
      expect(await stream.receive('m', 1)).toEqual(Uint8Array.of(byte))
      await expect(stream.receive('m', 1)).rejects.toThrow(words)
      await expect(stream.send('m', Uint8Array.of())).rejects.toThrow(words)
    }
    await expect(far.accept()).rejects.toMatchObject({exitCode: 4, party: 'c1'})
    await expect(far.open().send('m', Uint8Array.of())).rejects.toMatchObject({party: 'c1'})
  })

  test('closing rejects the calls that are pending at both ends', async () => {
    const [a, b] = await streamOn(await connected())
    const pending = Promise.allSettled(
      [a, b].flatMap(end => [end.send('m', new Uint8Array(64 * MIB)), end.receive('m', 64 * MIB)]),
    )
    await new Promise(setImmediate)
    a.close()
    expect((await pending).map(({status}) => status)).toEqual(Array(4).fill('rejected'))
  })

  test.each([
    [new RefusedError('No grant.'), {name: 'RefusedError', message: 'No grant.'}],
    [new InputError('Bad\x1b[2J band.'), {name: 'InputError', message: 'Bad [2J band.'}],
    [new UnavailableError('Gone.', 'broker'), {name: 'UnavailableError', message: 'Gone.', party: 'broker'}],
    [new UnavailableError('Busy.'), {message: 'Busy.', party: 'c2'}],
    [new Error('the mask is 42'), {name: 'UnavailableError', message: 'C2 failed.', party: 'c2'}],
  ])('the reason "%s" reaches the peer as far as it is public', async (reason, expected) => {
    const channel = await connected()
    const [a, b] = await streamOn(channel)
    b.fail(reason)
    await expect(a.receive('m', 1)).rejects.toMatchObject(expected)
    await channel.far.close(reason)
    expect(await channel.near.ended).toMatchObject(expected)
  })

  test('a guest cannot put the blame on a server', async () => {
    const [a, b] = await streamOn(await connected(undefined, undefined, Identity.generate()))
    a.fail(new UnavailableError('Gone.', 'c1'))
    expect(await b.ended).toMatchObject({party: 'client'})
  })

  test.each([
    ['other', 10, 'C1 sent a "m" message where "other" was due.'],
    ['m', 9, 'C1 sent a "m" message of 10 bytes, over 9.'],
  ])('receiving "%s" of at most %i bytes fails the stream, and only it', async (kind, maxBytes, message) => {
    const channel = await connected()
    const [a, b] = await streamOn(channel)
    await a.send('m', new Uint8Array(10))
    await expect(b.receive(kind, maxBytes)).rejects.toThrow(message)
    expect(await a.ended).toMatchObject({message})
    await expect(streamOn(channel)).resolves.toHaveLength(2)
  })
})
