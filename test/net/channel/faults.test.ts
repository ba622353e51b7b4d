import fc from 'fast-check'
import {describe, expect, test} from 'vitest'
import {PULSE_TICKS, TICK_MS} from '../../../src/net/channel/limits.js'
import {memoryEnds, MemoryTransport} from '../../../src/net/transport/memory.js'
import {connected, Meddler, pass, settle, stopTheClock, streamOn} from './network.js'

type Fault = (frame: Uint8Array, next: Uint8Array, at: number) => Uint8Array[]

const faults: Record<string, Fault> = {
  dropped: (_, next) => [next],
  repeated: (frame, next) => [frame, frame, next],
  reordered: (frame, next) => [next, frame],
  'cut short': (frame, next, at) => [frame.subarray(0, at), next],
  altered: (frame, next, at) => [frame.with(at, frame[at]! ^ 1), next],
  'reordered under new numbers': (frame, next) => [
    Buffer.concat([frame.subarray(0, 15), next.subarray(15)]),
    Buffer.concat([next.subarray(0, 15), frame.subarray(15)]),
  ],
}

describe('a meddling broker', () => {
  test.each(Object.entries(faults))('fails the channel at both ends when a frame is %s', async (name, fault) => {
    stopTheClock()
    await fc.assert(
      fc.asyncProperty(fc.nat(60), async at => {
        const transport = new Meddler()
        const channel = await connected(transport)
        const [a, b] = await streamOn(channel)
        await settle()
        let held: Uint8Array | undefined
        transport.meddle = frame => {
          if (!held) return ((held = frame), [])
          transport.meddle = frame => [frame]
          return fault(held, frame, at)
        }
        const got: number[] = []
        const reading = (async () => {
          for (;;) got.push((await b.receive('m', 1))[0]!)
        })().catch(error => error)
        for (const byte of [1, 2]) await a.send('m', Uint8Array.of(byte))
        await pass(15_000)

        expect(await reading).toMatchObject({exitCode: 4})
        expect(await channel.near.ended).toMatchObject({exitCode: 4})
        expect(got).toEqual(name === 'repeated' ? [1] : [])
        await channel.listener.close()
      }),
      {numRuns: 15},
    )
  })

  test('is named when the last frame is lost, as soon as a heartbeat shows the gap', async () => {
    stopTheClock()
    const transport = new Meddler()
    const [a, b] = await streamOn(await connected(transport))
    await settle()
    transport.meddle = () => ((transport.meddle = frame => [frame]), [])
    await a.send('m', Uint8Array.of(1))
    await pass(PULSE_TICKS * TICK_MS)
    for (const end of [a, b]) expect(await end.ended).toMatchObject({message: 'The broker lost a message.'})
  })
})

describe('heartbeats', () => {
  test('keep an idle channel open, and outlast a peer that is busy for ten seconds', async () => {
    stopTheClock()
    const transport = new Meddler()
    const [a, b] = await streamOn(await connected(transport))
    await pass(60_000)
    const held: [string, Uint8Array][] = []
    transport.meddle = (frame, subject) => (held.push([subject, frame]), [])
    await pass(10_000)
    transport.meddle = frame => [frame]
    await Promise.all(held.map(frame => transport.publish(...frame)))
    await pass(20_000)
    await a.send('m', Uint8Array.of(1))
    expect(await b.receive('m', 1)).toEqual(Uint8Array.of(1))
  })

  test('name a peer that has died, within 15 seconds', async () => {
    stopTheClock()
    const [here, there] = memoryEnds(2).map(end => new MemoryTransport(end))
    const [a] = await streamOn(await connected(here, there))
    const receiving = a.receive('m', 1).catch(error => error)
    await there!.close()
    await pass(15_000)
    expect(await receiving).toMatchObject({name: 'UnavailableError', party: 'c2', message: 'C2 is not answering.'})
  })

  test('name the broker if it is silent too', async () => {
    stopTheClock()
    const transport = new Meddler()
    const {near} = await connected(transport)
    transport.meddle = () => []
    transport.ping = () => Promise.reject(new Error('down'))
    await pass(15_000)
    expect(await near.ended).toMatchObject({party: 'broker'})
  })
})
