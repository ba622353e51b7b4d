/** What `c1 serve` tells its workers over the channel. */
import {z} from 'zod'
import type {Stream} from '../../channel/channel.js'
import type {TaskQueue} from '../../queue/queue.js'
import type {Endpoint} from '../endpoint.js'
import type {ShortRequest} from '../request-router.js'
import type {TableStore} from './table-store.js'
import type {TaskKeys} from './task-keys.js'
import {sealedFor} from './task-records.js'

export const workerToC1Shape = z.strictObject({type: z.literal('task-key'), task: z.string().max(100)})

export class WorkerRequests {
  constructor(
    private readonly c1: Endpoint,
    readonly context: {tables: TableStore; taskKeys?: TaskKeys | undefined},
  ) {}

  /** The queue, as the server submits to it. */
  seal(queue: TaskQueue): TaskQueue {
    return sealedFor(this.c1.keyring, queue)
  }

  route({task}: z.infer<typeof workerToC1Shape>, stream: Stream): Promise<ShortRequest> {
    return Promise.resolve(() => stream.send('task-key', this.context.taskKeys?.get(task) ?? new Uint8Array()))
  }
}
