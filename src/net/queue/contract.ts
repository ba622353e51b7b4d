/** What every task queue must do. Each check takes an empty queue that has no worker. */
import assert from 'node:assert/strict'
import {randomBytes} from 'node:crypto'
import {setTimeout as sleep} from 'node:timers/promises'
import {assertBytes, eventually, type Check} from '../../base/contract.js'
import {UnavailableError} from '../../base/errors.js'
import {MAX_ATTEMPTS, type QueuedTask, type TaskHandler, type TaskQueue} from './queue.js'

export const queueContract: readonly Check<TaskQueue>[] = [
  {
    name: 'gives each task to one worker, and each result of any length to its submitter',
    async run(queue) {
      const payloads = [0, 1, 3_000_000, ...Array<number>(20).fill(20_000)].map(length => randomBytes(length))
      const ran: string[] = []
      const reverse: TaskHandler = ({id, payload}) => {
        ran.push(id)
        return Promise.resolve(payload.reverse())
      }
      await withWorkers(queue, [reverse, reverse], async () => {
        const results = await Promise.all(payloads.map((payload, i) => submit(queue, `t${i}`, payload)))
        for (const [i, result] of results.entries()) assertBytes(result, payloads[i]!.toReversed())
      })
      assert.deepEqual(ran.sort(), payloads.map((_, i) => `t${i}`).sort())
    },
  },
  {
    name: 'keeps a task until a worker comes, and knows whether there is one',
    async run(queue) {
      const result = submit(queue, 'early', Uint8Array.of(7))
      await eventually('the task is queued', async () => (await queue.size()) > 0)
      assert.equal(await queue.hasWorkers(), false)
      await withWorkers(queue, [({payload}) => Promise.resolve(payload)], async () => {
        assert.equal(await queue.hasWorkers(), true)
        assertBytes(await result, Uint8Array.of(7))
      })
      assert.equal(await queue.hasWorkers(), false)
    },
  },
  {
    name: 'runs a failed task again, and tells the submitter of one that always fails',
    async run(queue) {
      const attempts: number[] = []
      const handler: TaskHandler = ({id, attempt}) => {
        if (id === 'flaky' && attempt === 2) return Promise.resolve(Uint8Array.of(attempt))
        if (id === 'hopeless') attempts.push(attempt)
        throw new Error('A failure that the check plans')
      }
      await withWorkers(queue, [handler], async () => {
        assertBytes(await submit(queue, 'flaky'), Uint8Array.of(2))
        await assert.rejects(submit(queue, 'hopeless'), UnavailableError)
      })
      const everyAttempt = Array.from({length: MAX_ATTEMPTS}, (_, i) => i + 1)
      assert.deepEqual(attempts, everyAttempt)
    },
  },
  {
    name: 'leaves nothing of cancelled tasks, whether they wait or run, even if a result comes late',
    async run(queue) {
      const started: QueuedTask[] = []
      const late: TaskHandler = async task => {
        started.push(task)
        await eventually('the worker hears of the cancellation', () => task.signal.aborted)
        return randomBytes(2_000_000)
      }
      await withWorkers(queue, [late], async () => {
        const query = new AbortController()
        const reason = new Error('Cancelled by the check')
        const submits = ['a', 'b', 'c'].map(id => queue.submit(id, randomBytes(2_000_000), query.signal))
        await eventually('a task runs', () => started.length > 0)
        query.abort(reason)
        await Promise.all(submits.map(result => assert.rejects(result, reason)))
        assert.equal(await queue.size(), 0)
        await assert.rejects(queue.submit('d', Uint8Array.of(), query.signal), reason)
      })
      assert.equal(started.length, 1)
      assert.ok(started[0]?.signal.aborted)
    },
  },
  {
    name: 'still runs the tasks before and after a cancelled one',
    async run(queue) {
      const query = new AbortController()
      const before = submit(queue, 'before')
      const cancelled = assert.rejects(queue.submit('cancelled', Uint8Array.of(), query.signal))
      const after = submit(queue, 'after')
      await sleep(200)
      query.abort()
      await cancelled
      await withWorkers(queue, [({id}) => Promise.resolve(Buffer.from(id))], async () => {
        assertBytes(await before, Buffer.from('before'))
        assertBytes(await after, Buffer.from('after'))
      })
    },
  },
  {
    name: 'lets a worker that is stopping finish the task in hand',
    async run(queue) {
      let finish: ((result: Uint8Array) => void) | undefined
      const worker = await queue.work(() => new Promise(resolve => (finish = resolve)))
      const result = submit(queue, 'last')
      await eventually('the task runs', () => finish !== undefined)
      const stopped = worker.stop().then(() => 'stopped')
      assert.equal(await Promise.race([stopped, queue.size().then(() => 'working')]), 'working')
      finish?.(Uint8Array.of(1))
      assertBytes(await result, Uint8Array.of(1))
      await stopped
    },
  },
]

function submit(queue: TaskQueue, id: string, payload: Uint8Array = Uint8Array.of()): Promise<Uint8Array> {
  return queue.submit(id, payload, new AbortController().signal)
}

async function withWorkers(queue: TaskQueue, handlers: TaskHandler[], use: () => Promise<void>): Promise<void> {
  const workers = await Promise.all(handlers.map(handler => queue.work(handler)))
  await use().finally(() => Promise.all(workers.map(worker => worker.stop())))
  assert.equal(await queue.size(), 0, 'Something was left in the queue')
}
