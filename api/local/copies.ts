/**
 * Further threads for a partitioned run on `shares`, whose arithmetic stays on a server's own thread. Each is a worker of
 * C1 or a replica of C2, started by that server's thread on a copy of its home, so no secret passes through another party.
 */
import {once} from 'node:events'
import {MessageChannel, type MessagePort} from 'node:worker_threads'
import type {TaskKeys} from '../../src/parties/c1/partitioned/task-keys.js'
import {FILES, type Home} from '../../src/trust/homes/home.js'
import type {QueuedTask, TaskQueue} from '../../src/net/queue/queue.js'

export interface HomeCopy {
  readonly files: readonly (readonly [name: string, text: string])[]
  /** Where a worker gets its tasks, one at a time. */
  readonly tasks?: MessagePort | undefined
}

/** A task, and the key under which it was queued. */
type KeyedTask = Pick<QueuedTask, 'id' | 'payload'> & {readonly key: Uint8Array | undefined}

/** A task keeps a thread of each server busy. If one pair is enough, it is the servers' own. */
export const pairsFor = (threads: number, partitions: number | 'auto'): number =>
  Math.min(Math.ceil(threads / 2), partitions === 'auto' ? Infinity : partitions)

/** @param queue C1's, from which the copy is to take tasks */
export async function copyOf(home: Home, queue: TaskQueue | undefined, keys: TaskKeys): Promise<HomeCopy> {
  const files: [string, string][] = []
  for (const name of [FILES.card, FILES.secrets, FILES.deployment, FILES.seedKeys, FILES.accessList]) {
    const bytes = await home.read(name)
    if (bytes) files.push([name, Buffer.from(bytes).toString()])
  }
  if (!queue) return {files}
  const {port1, port2} = new MessageChannel()
  await queue.work(async ({id, payload}) => {
    port1.postMessage({id, payload, key: keys.get(id)} satisfies KeyedTask)
    const [outcome] = (await once(port1, 'message')) as [Uint8Array | undefined]
    if (!outcome) throw new Error('The task failed')
    return outcome
  })
  return {files, tasks: port2}
}

/** Fills a thread's empty home, and feeds its queue. A run has one query, so a task is cancelled only with its thread. */
export async function restoreCopy(
  {files, tasks}: HomeCopy,
  home: Home,
  queue: TaskQueue,
  keys: TaskKeys,
  signal: AbortSignal,
): Promise<void> {
  for (const [name, text] of files) await home.write(name, text)
  tasks?.on('message', ({id, payload, key}: KeyedTask) => {
    if (key) keys.set(id, key)
    queue
      .submit(id, payload, signal)
      .finally(() => keys.delete(id))
      .then(
        outcome => tasks.postMessage(outcome),
        () => tasks.postMessage(undefined),
      )
  })
}
