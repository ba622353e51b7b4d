import {once} from 'node:events'
import {Worker} from 'node:worker_threads'
import {expect, test} from 'vitest'
import {memoryEnds} from '../../../src/net/transport/memory.js'
import {c1, c2} from './network.js'

test('two worker threads talk while the main thread is blocked, and exit once they have closed', async () => {
  const finished = new Int32Array(new SharedArrayBuffer(4))
  const workers = memoryEnds(2).map((end, i) => {
    const workerData = {end, finished, dials: i === 0, pems: [c1.toPem(), c2.toPem()]}
    return new Worker(new URL('thread.js', import.meta.url), {workerData, transferList: end})
  })
  expect(Atomics.wait(finished, 0, 0, 60_000)).not.toBe('timed-out')
  expect(finished[0]).toBe(42)
  expect(await Promise.all(workers.map(worker => once(worker, 'exit')))).toEqual([[0], [0]])
})
