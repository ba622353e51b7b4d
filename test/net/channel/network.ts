/** Two parties and a channel between them, on a memory transport whose frames a test may meddle with. */
import {onTestFinished, vi} from 'vitest'
import type {Channel} from '../../../src/net/channel/channel.js'
import {transportAcceptor, transportConnector} from '../../../src/net/channel/connectors/frames.js'
import {dial} from '../../../src/net/channel/dial.js'
import {Identity} from '../../../src/net/channel/identity.js'
import {TICK_MS} from '../../../src/net/channel/limits.js'
import {listen} from '../../../src/net/channel/listen.js'
import {MemoryTransport} from '../../../src/net/transport/memory.js'
import type {Transport} from '../../../src/net/transport/transport.js'

export const c1 = Identity.generate()
export const c2 = Identity.generate()
export const toC2 = {party: 'c2', key: c2.publicKey} as const

/** Publishes, in place of each frame, those that `meddle` returns. */
export class Meddler extends MemoryTransport {
  meddle: (frame: Uint8Array, subject: string) => Uint8Array[] = frame => [frame]

  override async publish(subject: string, payload: Uint8Array) {
    await Promise.all(this.meddle(payload, subject).map(frame => super.publish(subject, new Uint8Array(frame))))
  }
}

export async function listenAsC2(transport: Transport, onChannel: (channel: Channel) => void) {
  const identify = (key: string) => (key === c1.publicKey ? 'c1' : undefined)
  const listener = await listen(transportAcceptor(transport, 'c2'), {identity: c2, identify, onChannel})
  onTestFinished(() => listener.close())
  return listener
}

export async function dialC2(transport: Transport, identity = c1, address = 'c1') {
  const channel = await dial(transportConnector(transport, address, 'c2'), {identity, to: toC2})
  onTestFinished(() => channel.close())
  return channel
}

/** `near` has dialled `far`. */
export async function connected(nearSide: Transport = new MemoryTransport(), farSide = nearSide, identity = c1) {
  let answer: (channel: Channel) => void
  const answered = new Promise<Channel>(resolve => (answer = resolve))
  const listener = await listenAsC2(farSide, channel => answer(channel))
  const near = await dialC2(nearSide, identity)
  return {near, far: await answered, listener}
}

export async function streamOn({near, far}: {near: Channel; far: Channel}) {
  return [near.open(), await far.accept()] as const
}

/** Lets everything that is in motion on a memory transport come to rest. */
export async function settle(turns = 300) {
  for (let turn = 0; turn < turns; turn++) await new Promise(setImmediate)
}

/** From here to the test's end, the channels' timers move only by `pass`. */
export function stopTheClock() {
  vi.useFakeTimers({toFake: ['setInterval', 'clearInterval']})
  onTestFinished(() => void vi.useRealTimers())
}

export async function pass(milliseconds: number) {
  for (let passed = 0; passed < milliseconds; passed += TICK_MS) {
    vi.advanceTimersByTime(TICK_MS)
    await settle(6)
  }
}
