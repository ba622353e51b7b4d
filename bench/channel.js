/**
 * The channel between two threads: the time of one lock-step exchange, and the rate in each direction.
 * It times the built code: `npm run build && node bench/channel.js [memory] [nats] [delayed]`.
 */
import process from 'node:process'
import {betweenThreads, median} from './two-threads.js'

/** Bytes each way, and how many exchanges make one repeat. */
const NEAR = [
  [100, 3000],
  [10_000, 2000],
  [100_000, 500],
  [1_000_000, 60],
]
const FAR = [
  [100, 20],
  [2_000_000, 10],
]

const routes = process.argv.length > 2 ? process.argv.slice(2) : ['memory', 'nats', 'delayed']

await betweenThreads(import.meta.url, routes, async ({wire, route, report}) => {
  for (const [bytes, exchanges] of route === 'delayed' ? FAR : NEAR) {
    const message = new Uint8Array(bytes).fill(1)
    const ms = await median(5, exchanges, () => Promise.all([wire.send('m', message), wire.receive('m', bytes)]))
    const rate = (bytes / ms / 1000).toFixed(0)
    report(`${`${bytes}`.padStart(8)} B ${ms.toFixed(3).padStart(8)} ms ${rate.padStart(5)} MB/s each way`)
  }
})
