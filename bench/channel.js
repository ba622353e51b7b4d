/**
 * The channel between two threads: the time of one lock-step exchange, and the rate in each direction.
 * It times the built code: `npm run build && node bench/channel.js [memory] [nats] [delayed]`.
 */
import console from 'node:console'
import {once} from 'node:events'
import {performance} from 'node:perf_hooks'
import process from 'node:process'
import {URL} from 'node:url'
import {isMainThread, parentPort, Worker, workerData} from 'node:worker_threads'
import {tsImport} from 'tsx/esm/api'
import {dial} from '../dist/src/transport/dial.js'
import {Identity} from '../dist/src/transport/identity.js'
import {listen} from '../dist/src/transport/listen.js'
import {memoryEnds, MemoryTransport} from '../dist/src/transport/memory.js'
import {NatsTransport} from '../dist/src/transport/nats.js'

const ONE_WAY_MS = 10
const REPEATS = 5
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

async function main() {
  const {startBroker} = await tsImport('../test/support/broker.ts', import.meta.url)
  const pems = {c1: Identity.generate().toPem(), c2: Identity.generate().toPem()}
  for (const route of process.argv.length > 2 ? process.argv.slice(2) : ['memory', 'nats', 'delayed']) {
    const broker = route === 'nats' ? await startBroker() : undefined
    const [c1, c2] = memoryEnds(2).map((end, i) => {
      const data = {route, url: broker?.url, address: `c${i + 1}`, end, pems}
      return new Worker(new URL(import.meta.url), {workerData: data, transferList: end})
    })
    c2.once('message', () => c1.postMessage('listening'))
    c1.on('message', line => console.log(`${route.padEnd(8)} ${line}`))
    await Promise.all([once(c1, 'exit'), once(c2, 'exit')]).finally(() => broker?.stop())
  }
}

async function server({route, url, address, end, pems}) {
  let transport = url ? await NatsTransport.connect({url, namespace: 'bench', address}) : new MemoryTransport(end)
  if (route === 'delayed') transport = (await tsImport('./delay.ts', import.meta.url)).delayed(transport, ONE_WAY_MS)
  const channel = await (address === 'c1' ? call : answer)(transport, Identity.fromPem(pems[address]), pems)
  const wire = address === 'c1' ? channel.open() : await channel.accept()

  for (const [bytes, exchanges] of route === 'delayed' ? FAR : NEAR) {
    const message = new Uint8Array(bytes).fill(1)
    const times = []
    for (let repeat = 0; repeat < REPEATS; repeat++) {
      const start = performance.now()
      for (let i = 0; i < exchanges; i++) await Promise.all([wire.send('m', message), wire.receive('m', bytes)])
      times.push((performance.now() - start) / exchanges)
    }
    const ms = times.sort((a, b) => a - b)[REPEATS >> 1]
    const rate = (bytes / ms / 1000).toFixed(0)
    parentPort.postMessage(
      `${`${bytes}`.padStart(8)} B ${ms.toFixed(3).padStart(8)} ms ${rate.padStart(5)} MB/s each way`,
    )
  }
  await channel.close()
  await transport.close()
}

async function call(transport, identity, pems) {
  const to = {address: 'c2', party: 'c2', key: Identity.fromPem(pems.c2).publicKey}
  await once(parentPort, 'message')
  const start = performance.now()
  const channel = await dial(transport, {identity, address: 'c1', to})
  parentPort.postMessage(`first dial ${(performance.now() - start).toFixed(3).padStart(8)} ms`)
  return channel
}

function answer(transport, identity) {
  return new Promise((onChannel, reject) => {
    const listening = listen(transport, {identity, address: 'c2', identify: () => 'c1', onChannel})
    listening.then(() => parentPort.postMessage('listening'), reject)
  })
}

await (isMainThread ? main() : server(workerData))
