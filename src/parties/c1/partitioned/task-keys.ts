/**
 * The keys under which tasks rest in the queue. Each is drawn for one task, lives in memory only, and is dropped when the
 * task ends, so what the broker keeps of a task can never be opened again.
 */
import {randomBytes} from 'node:crypto'
import {KEY_BYTES} from '../../../mpc/crypto/sealing-key.js'
import type {TaskQueue} from '../../../net/queue/queue.js'
import {sealedQueue} from '../../../trust/access/sealed-store.js'

/** By the task's id. */
export class TaskKeys extends Map<string, Uint8Array> {
  /** The queue, with each task that is submitted sealed under a key of its own. */
  seal(queue: TaskQueue): TaskQueue {
    const sealed = sealedQueue(queue, id => this.get(id)!)
    const submit: TaskQueue['submit'] = (id, payload, signal) => {
      this.set(id, randomBytes(KEY_BYTES))
      return sealed.submit(id, payload, signal).finally(() => this.delete(id))
    }
    return {...sealed, submit}
  }
}
