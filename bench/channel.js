/**
 * The channel between two threads: the time of one lock-step exchange, and the rate in each direction.
 * It times the built code: `npm run build && node bench/channel.js [memory] [socket] [nats]`.
 */
import process from 'node:process'
import {betweenThreads, median} from './two-threads.js'

/** Bytes each way, and how many exchanges make one repeat. */
const SIZES = [
  [100, 1000],
  [10_000, 1000],
  [100_000, 200],
  [1_000_000, 30],
]

const routes = process.argv.length > 2 ? process.argv.slice(2) : ['memory', 'socket', 'nats']

await betweenThreads(import.meta.url, routes, async ({wire, report}) => {
  for (const [bytes, exchanges] of SIZES) {
    const message = new Uint8Array(bytes).fill(1)
    const ms = await median(5, exchanges, () => Promise.all([wire.send('m', message), wire.receive('m', bytes)]))
    const rate = (bytes / ms / 1000).toFixed(0)
    report(`${`${bytes}`.padStart(8)} B ${ms.toFixed(3).padStart(8)} ms ${rate.padStart(5)} MB/s each way`)
  }
})
