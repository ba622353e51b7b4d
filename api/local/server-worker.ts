/** A server on a thread of its own. It makes its own identity here, and no secret of it leaves the thread. */
import {parentPort, workerData} from 'node:worker_threads'
import type {Deployment} from '../../src/access/deployment.js'
import {SkylineError} from '../../src/errors.js'
import {makeIdentity, pinDeployment} from '../../src/parties/enrolment.js'
import {MemoryHome} from '../../src/parties/home.js'
import {MemoryStore} from '../../src/store/memory-store.js'
import {BorrowedTransport} from '../../src/transport/bridge.js'
import {MemoryTransport} from '../../src/transport/memory.js'
import {encodeReason} from '../../src/transport/reason.js'
import type {Seat} from '../seat.js'
import type {Order, Posting, Report} from './orders.js'

const {role, reach, threads, observed} = workerData as Posting
const port = parentPort!
const report = (message: Report) => port.postMessage(message)

const seat: Seat = {
  role,
  home: new MemoryHome(),
  transport:
    'memory' in reach
      ? new MemoryTransport(reach.memory)
      : 'lent' in reach
        ? new BorrowedTransport(reach.lent)
        : undefined,
  observer: observed ? observation => report({type: 'observation', observation}) : undefined,
}

report({type: 'card', card: await makeIdentity(seat.home, role)})
const serve = role === 'c1' ? (await import('../c1.js')).serveC1 : (await import('../c2.js')).serveC2

const stopping = new AbortController()
let serving = Promise.resolve()

async function work(deployment: Deployment): Promise<void> {
  try {
    await pinDeployment(seat.home, role, deployment)
    const {signal} = stopping
    const {stopped} = await serve(seat, {
      store: new MemoryStore(),
      threads,
      signal,
      onLog: entry => report({type: 'log', entry}),
    })
    report({type: 'ready'})
    await stopped
  } catch (error) {
    if (error instanceof SkylineError) report({type: 'failed', reason: encodeReason(error)})
    else if (!stopping.signal.aborted) throw error
  }
}

port.on('message', (order: Order) => {
  if (order.type === 'serve') {
    serving = work(order.deployment)
  } else {
    stopping.abort()
    void serving.then(() => process.exit())
  }
})
