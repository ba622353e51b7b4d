/** Runs one half of a benchmark on each of two threads, with a channel between them. */
import console from 'node:console'
import {once} from 'node:events'
import {performance} from 'node:perf_hooks'
import {URL} from 'node:url'
import {isMainThread, MessageChannel, parentPort, Worker, workerData} from 'node:worker_threads'
import {tsImport} from 'tsx/esm/api'
import {transportAcceptor, transportConnector} from '../dist/src/net/channel/connectors/frames.js'
import {portAcceptor, portConnector} from '../dist/src/net/channel/connectors/port.js'
import {socketAcceptor, socketConnector} from '../dist/src/net/channel/connectors/socket.js'
import {dial} from '../dist/src/net/channel/dial.js'
import {Identity} from '../dist/src/net/channel/identity.js'
import {listen} from '../dist/src/net/channel/listen.js'
import {hostPort} from '../dist/src/net/transport/host-port.js'
import {NatsTransport} from '../dist/src/net/transport/nats.js'

/** `script` is the caller itself, which each thread loads again. A route is `memory`, `socket` or `nats`. */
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
  const {freePort} = await tsImport('../test/support/ports.ts', import.meta.url)
  const pems = {c1: Identity.generate().toPem(), c2: Identity.generate().toPem()}
  for (const route of routes) {
    const broker = route === 'nats' ? await startBroker() : undefined
    const address = hostPort('listen', await freePort())
    const [c1, c2] = Object.values(new MessageChannel()).map((port, i) => {
      const data = {route, url: broker?.url, address, port, role: `c${i + 1}`, pems}
      return new Worker(new URL(script), {workerData: data, transferList: [port]})
    })
    c2.once('message', () => c1.postMessage('listening'))
    c1.on('message', line => console.log(`${route.padEnd(8)} ${line}`))
    await Promise.all([once(c1, 'exit'), once(c2, 'exit')]).finally(() => broker?.stop())
  }
}

async function runHalf({route, url, address, port, role, pems}, half) {
  const nats = url && (await NatsTransport.connect({url, namespace: 'bench', address: role}))
  const [connector, acceptor] = {
    memory: [portConnector(port), portAcceptor(port)],
    socket: [socketConnector(address, 'c2'), socketAcceptor(address)],
    nats: [transportConnector(nats, 'c1', 'c2'), transportAcceptor(nats, 'c2')],
  }[route]
  const identity = Identity.fromPem(pems[role])
  const channel = await (role === 'c1' ? call(connector, identity, pems) : answer(acceptor, identity))
  const wire = role === 'c1' ? channel.open() : await channel.accept()
  await half({wire, role, route, report: line => parentPort.postMessage(line)})
  await channel.close()
  await nats?.close()
}

async function call(connector, identity, pems) {
  const to = {party: 'c2', key: Identity.fromPem(pems.c2).publicKey}
  await once(parentPort, 'message')
  const start = performance.now()
  const channel = await dial(connector, {identity, to})
  parentPort.postMessage(`first dial ${(performance.now() - start).toFixed(3).padStart(8)} ms`)
  return channel
}

async function answer(acceptor, identity) {
  let listener
  const channel = await new Promise((onChannel, reject) => {
    listener = listen(acceptor, {identity, identify: () => 'c1', onChannel})
    listener.then(() => parentPort.postMessage('listening'), reject)
  })
  ;(await listener).stop()
  return channel
}
