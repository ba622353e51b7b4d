/** A server on a thread of its own. It makes its own identity here, and only its own copies get its secrets. */
import {on} from 'node:events'
import {parentPort, workerData} from 'node:worker_threads'
import type {Deployment} from '../../src/trust/access/deployment.js'
import type {ServerRole} from '../../src/mpc/crypto/peer.js'
import {SkylineError} from '../../src/base/errors.js'
import {TaskKeys} from '../../src/parties/c1/partitioned/task-keys.js'
import {enrolmentOf, makeIdentity, pinDeployment} from '../../src/trust/homes/enrolment.js'
import {MemoryHome} from '../../src/trust/homes/home.js'
import type {Observation} from '../../src/parties/observation.js'
import {MemoryQueue} from '../../src/net/queue/memory.js'
import {SingleReadStore} from '../../src/net/store/single-read.js'
import {MessagePortTransport} from '../../src/net/transport/bridge.js'
import {MemoryTransport, type MemoryEnd} from '../../src/net/transport/memory.js'
import {encodeReason} from '../../src/net/transport/reason.js'
import type {PartyConfig} from '../runtime/party-config.js'
import type {RunningServer} from '../runtime/serve.js'
import {copyOf, restoreCopy} from './copies.js'
import type {ThreadCommand, ThreadData, ThreadReport} from './thread-messages.js'
import {ServerThread} from './server-thread.js'

/** Once the client has its answer or has hung up, a query has only its last states to go through. */
const DRAIN_MS = 250

const port = parentPort!
const messages = on(port, 'message')
const role = workerData as ServerRole
const server = role === 'c1' ? await import('../c1.js') : await import('../c2.js')
const [{via, threads, link, shards, observed, copy}] = (await messages.next()).value as [ThreadData]
const report = (message: ThreadReport) => port.postMessage(message)

const config: PartyConfig = {
  role,
  home: new MemoryHome(),
  transport:
    'memory' in via ? new MemoryTransport(via.memory) : 'lent' in via ? new MessagePortTransport(via.lent) : undefined,
  [role === 'c1' ? 'direct' : 'listen']: 'memory' in via ? via.direct : undefined,
  observer: observed ? observation => report({type: 'observation', observation}) : undefined,
}

const stopping = new AbortController()
const queue = new MemoryQueue()
const taskKeys = new TaskKeys()
let running: Promise<RunningServer | undefined> = Promise.resolve(undefined)

if (copy) await restoreCopy(copy, config.home, queue, taskKeys, stopping.signal)
report({type: 'card', card: await makeIdentity(config.home, role)})
const serve = 'serveC2' in server ? server.serveC2 : copy ? server.workForC1 : server.serveC1

async function start(deployment: Deployment): Promise<RunningServer | undefined> {
  try {
    await pinDeployment(config.home, role, deployment)
    const {signal} = stopping
    const started = await serve(config, {
      store: new SingleReadStore(),
      queue,
      taskKeys,
      threads,
      shards,
      link: link ?? ('memory' in via ? 'near' : undefined),
      signal,
      onLog: entry => report({type: 'log', entry}),
    })
    report({type: 'ready'})
    started.stopped.catch(fail)
    return started
  } catch (error) {
    fail(error)
    return undefined
  }
}

/** A thread's copies end with it. */
async function startCopy(end: MemoryEnd, index: number): Promise<void> {
  const copy = await copyOf(config.home, role === 'c1' ? queue : undefined, taskKeys)
  // The copies all name their actors alike.
  const told = (seen: Observation) =>
    seen.type === 'state' ? {...seen, actor: seen.actor.replace(/^\w+/, `$&.${index + 1}`)} : seen
  const {observer} = config
  const thread = new ServerThread(
    {role, via: {memory: end}, threads: 1, link, copy},
    observer && (seen => observer(told(seen))),
    fail,
  )
  await thread.serve((await enrolmentOf(config.home, role)).deployment)
}

function fail(error: unknown): void {
  if (error instanceof SkylineError) report({type: 'failed', reason: encodeReason(error)})
  else if (!stopping.signal.aborted) throw error
}

for await (const [order] of messages as AsyncIterable<[ThreadCommand]>) {
  if (order.type === 'serve') {
    running = start(order.deployment)
  } else if (order.type === 'copy') {
    Promise.all(order.ends.map(startCopy)).then(() => report({type: 'copied'}), fail)
  } else {
    setTimeout(() => stopping.abort(), DRAIN_MS)
    void running.then(started => started?.drain()).finally(() => process.exit())
  }
}
