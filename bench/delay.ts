/**
 * Distance, for benchmarks on one machine: every message arrives a fixed time after it was published.
 *
 * Wrap the transports at both ends. The sender only stamps a message with the machine's monotonic clock, and the
 * receiver holds it, so it travels on while the sender computes. The stamp takes 8 bytes of the longest payload.
 */
import type {Transport} from '../src/transport/transport.js'

const STAMP_BYTES = 8
/** A timer may be a millisecond late, so the last stretch is waited out in turns of the event loop. */
const TIMER_MARGIN_MS = 1.5

const now = () => Number(process.hrtime.bigint()) / 1e6

export function delayed(transport: Transport, oneWayMs: number): Transport {
  const held: {due: number; deliver: () => void}[] = []

  function release(): void {
    while (held.length > 0 && held[0]!.due <= now()) held.shift()!.deliver()
    if (held.length === 0) return
    const sleep = Math.floor(held[0]!.due - now() - TIMER_MARGIN_MS)
    if (sleep >= 1) setTimeout(release, sleep)
    else setImmediate(release)
  }

  return {
    publish(subject, payload) {
      const stamped = Buffer.allocUnsafeSlow(payload.length + STAMP_BYTES)
      stamped.set(payload, stamped.writeDoubleLE(now()))
      return transport.publish(subject, stamped)
    },
    subscribe(pattern, onMessage, group) {
      let subscribed = true
      const hold = (stamped: Uint8Array, subject: string) => {
        const due = new DataView(stamped.buffer, stamped.byteOffset).getFloat64(0, true) + oneWayMs
        const deliver = () => subscribed && onMessage(stamped.subarray(STAMP_BYTES), subject)
        if (held.push({due, deliver}) === 1) release()
      }
      const subscription = transport.subscribe(pattern, hold, group)
      return {
        unsubscribe() {
          subscribed = false
          subscription.unsubscribe()
        },
      }
    },
    ping: () => transport.ping(),
    close: () => transport.close(),
  }
}
