/** Starts the servers' threads. It imports next to nothing, so that they can load their code while this thread does. */
import {createRequire} from 'node:module'
import {Worker} from 'node:worker_threads'
import type {ServerRole} from '../../src/mpc/crypto/peer.js'
import {refuseFips} from '../../src/base/fips.js'

/** Always the built file: on Node 20, a thread does not inherit the loader that lets tests and benchmarks run TypeScript. */
const WORKER = createRequire(import.meta.url).resolve('#server-worker')

const spares = new Map<ServerRole, Worker>()

/** For a caller that is about to import and call `skyline`. A spare holds no key, and does not keep the process alive. */
export function startSpareThreads(): void {
  for (const role of ['c1', 'c2'] as const) {
    const worker = takeThread(role)
    worker.unref()
    // The thread that is started in its place reports the same failure.
    worker.once('error', () => spares.delete(role))
    spares.set(role, worker)
  }
}

/** A thread that waits for its `ThreadData`. */
export function takeThread(role: ServerRole): Worker {
  // In FIPS mode, starting a thread can abort the whole process.
  refuseFips()
  // Some of the parent's options, such as --input-type, would stop a thread from starting.
  const worker = spares.get(role) ?? new Worker(WORKER, {name: role.toUpperCase(), workerData: role, execArgv: []})
  spares.delete(role)
  worker.ref()
  return worker
}
