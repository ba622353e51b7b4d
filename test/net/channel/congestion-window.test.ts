import {describe, expect, test} from 'vitest'
import {BATCH_BYTES, CONNECTION_BUDGET, FIRST_IN_FLIGHT, MAX_BYTES_IN_FLIGHT} from '../../../src/net/channel/limits.js'
import {CongestionWindow} from '../../../src/net/channel/congestion-window.js'
import {dialC2, listenAsC2, Meddler, settle} from './network.js'

const MIB = 2 ** 20

/**
 * Senders that always have data, on one simulated link, a millisecond at a time. It reports on the second half.
 * @param stallMs how much of each second the receiver spends not reading
 */
function simulate({mbit, roundTripMs, senders = 1, stallMs = 0, seconds = 10}) {
  let [now, freeAt, delivered, longestQueueMs] = [0, 0, 0, 0]
  const windows = Array.from({length: senders}, () => new CongestionWindow(FIRST_IN_FLIGHT.server, () => now))
  for (const window of windows) window.share = Math.min(CONNECTION_BUDGET.server / senders, MAX_BYTES_IN_FLIGHT)
  const travelling: {due: number; bytes: number; marked: CongestionWindow | undefined}[] = []
  for (const window of windows)
    travelling.push({due: roundTripMs, bytes: 0, marked: window.spend(100) ? window : undefined})
  for (; now < seconds * 1000; now++) {
    const counts = now >= seconds * 500
    while (now % 1000 >= stallMs && travelling.length > 0 && travelling[0]!.due <= now) {
      const {bytes, marked} = travelling.shift()!
      marked?.takeEcho()
      if (counts) delivered += bytes
    }
    for (const window of windows) {
      while (window.room > 0) {
        const bytes = Math.min(window.room, BATCH_BYTES.framed)
        freeAt = Math.max(freeAt, now) + bytes / (mbit * 125)
        travelling.push({due: freeAt + roundTripMs, bytes, marked: window.spend(bytes) ? window : undefined})
      }
    }
    if (counts) longestQueueMs = Math.max(longestQueueMs, freeAt - now)
  }
  return {use: delivered / (mbit * 125 * seconds * 500), longestQueueMs}
}

describe('the bytes in flight', () => {
  test.each([
    {mbit: 1000, roundTripMs: 40},
    {mbit: 1000, roundTripMs: 150},
    {mbit: 100, roundTripMs: 40},
    {mbit: 100, roundTripMs: 40, senders: 4, seconds: 20},
    {mbit: 10, roundTripMs: 40, seconds: 60},
  ])('fill a link and keep its queue short: %o', link => {
    const {use, longestQueueMs} = simulate(link)
    expect(use).toBeGreaterThan(0.95)
    expect(longestQueueMs).toBeLessThan(600)
  })

  test('are not cut back because the receiver computes for half of each second', () => {
    expect(simulate({mbit: 1000, roundTripMs: 40, stallMs: 500}).use).toBeGreaterThan(0.5)
  })

  test('to one connection stay within its budget, however many channels it has', async () => {
    const transport = new Meddler()
    await listenAsC2(transport, () => {})
    const channels = []
    for (let i = 0; i < 8; i++) channels.push(await dialC2(transport))
    await settle()
    let carried = 0
    transport.meddle = frame => ((carried += frame.length), [])
    const message = new Uint8Array(6 * MIB)
    for (const channel of channels)
      channel
        .open()
        .send('m', message)
        .catch(() => {})
    await settle()
    // Both ends of each channel are on this one transport, so the listener's ends have half of the budget.
    expect(carried / (CONNECTION_BUDGET.server / 2)).toBeCloseTo(1, 1)
  })

  test('are freed by no echo that was not asked for', () => {
    expect(() => new CongestionWindow(MIB).takeEcho()).toThrow('a false acknowledgement')
  })
})
