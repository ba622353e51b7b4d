/** What `c1 serve` tells its workers over the channel: the key of a task, and when a catalogue changes. */
import {z} from 'zod'
import {serialOf, type Catalogue} from '../../../trust/access/catalogue.js'
import {count} from '../../../base/document.js'
import type {ChannelStream} from '../../../net/channel/channel.js'
import type {TaskQueue} from '../../../net/queue/queue.js'
import {Message} from '../../../net/channel/message.js'
import type {ShortRequest} from '../../request-router.js'
import {needsFormat1Keys} from '../../../trust/homes/format-1-keys.js'
import type {TableStore} from '../table-store.js'
import {TaskKeys} from './task-keys.js'

export const workerToC1Shape = z.discriminatedUnion('type', [
  z.strictObject({type: z.literal('task-key'), task: z.string().max(100)}),
  /** Answered once the sum of the catalogues' serials is another than this. */
  z.strictObject({type: z.literal('watch'), serial: count}),
])
export const WORKER_TO_C1 = new Message('request', workerToC1Shape, 1024)

export const IN_FORCE = new Message('in-force', z.strictObject({serial: count, needsFormat1Keys: z.boolean()}), 1024)

export const sumOfSerials = (catalogues: readonly Catalogue[]): number =>
  catalogues.reduce((sum, catalogue) => sum + serialOf(catalogue), 0)

export class WorkerRequests {
  readonly #tables: TableStore
  readonly #keys: TaskKeys

  constructor({tables, taskKeys}: {tables: TableStore; taskKeys?: TaskKeys | undefined}) {
    this.#tables = tables
    this.#keys = taskKeys ?? new TaskKeys()
  }

  /** The queue, as the server submits to it. */
  seal(queue: TaskQueue): TaskQueue {
    return this.#keys.seal(queue)
  }

  /** A watch waits in here, where it does not count as work that a draining server must finish. */
  async route(request: z.infer<typeof workerToC1Shape>, stream: ChannelStream): Promise<ShortRequest> {
    if (request.type === 'task-key') return () => stream.send('key', this.#keys.get(request.task) ?? new Uint8Array())
    const serialNow = () => sumOfSerials(this.#tables.catalogues.map(({catalogue}) => catalogue))
    if (serialNow() === request.serial) {
      const left = new AbortController()
      void stream.ended.then(() => left.abort())
      const hasChanged = await this.#tables.changed(left.signal)
      if (!hasChanged) return () => Promise.resolve()
    }
    const {catalogue} = this.#tables
    return () => IN_FORCE.send(stream, {serial: serialNow(), needsFormat1Keys: needsFormat1Keys(catalogue)})
  }
}
