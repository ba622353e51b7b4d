/** Runs one half of a benchmark on each of two threads, with a channel between them. */
import console from 'node:console'
import {once} from 'node:events'
import {performance} from 'node:perf_hooks'
import {URL} from 'node:url'
import {isMainThread, parentPort, Worker, workerData} from 'node:worker_threads'
import {tsImport} from 'tsx/esm/api'
import {dial} from '../dist/src/net/channel/dial.js'
import {Identity} from '../dist/src/net/channel/identity.js'
import {listen} from '../dist/src/net/channel/listen.js'
import {memoryEnds, MemoryTransport} from '../dist/src/net/transport/memory.js'
import {NatsTransport} from '../dist/src/net/transport/nats.js'

const ONE_WAY_MS = 10

/** `script` is the caller itself, which each thread loads again. A route is `memory`, `nats` or `delayed`. */
export function betweenThreads(script, routes, half) {
  return isMainThread ? startThreads(script, routes) : runHalf(workerData, half)
}

/** The median, over `repeats`, of the milliseconds that one of `calls` calls takes. */
export async function median(repeats, calls, work) {
  const times = []
  for (let repeat = 0; repeat < repeats; repeat++) {
    const start = performance.now()
    for (let i = 0; i < calls; i++) await work()
    times.push((performance.now() - start) / calls)
  }
  return times.sort((a, b) => a - b)[repeats >> 1]
}

async function startThreads(script, routes) {
  const {startBroker} = await tsImport('../test/support/broker.ts', import.meta.url)
  const pems = {c1: Identity.generate().toPem(), c2: Identity.generate().toPem()}
  for (const route of routes) {
    const broker = route === 'nats' ? await startBroker() : undefined
    const [c1, c2] = memoryEnds(2).map((end, i) => {
      const data = {route, url: broker?.url, role: `c${i + 1}`, end, pems}
      return new Worker(new URL(script), {workerData: data, transferList: end})
    })
    c2.once('message', () => c1.postMessage('listening'))
    c1.on('message', line => console.log(`${route.padEnd(8)} ${line}`))
    await Promise.all([once(c1, 'exit'), once(c2, 'exit')]).finally(() => broker?.stop())
  }
}

async function runHalf({route, url, role, end, pems}, half) {
  let transport = url ? await NatsTransport.connect({url, namespace: 'bench', address: role}) : new MemoryTransport(end)
  if (route === 'delayed') transport = (await tsImport('./delay.ts', import.meta.url)).delayed(transport, ONE_WAY_MS)
  const channel = await (role === 'c1' ? call : answer)(transport, Identity.fromPem(pems[role]), pems)
  const wire = role === 'c1' ? channel.open() : await channel.accept()
  await half({wire, role, route, report: line => parentPort.postMessage(line)})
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
