/** The task-queue port: one party submits tasks, and whichever worker is free does each. It is trusted with nothing. */
import {UnavailableError} from '../../base/errors.js'
export interface TaskQueue {
  /**
   * Resolves with the one result that was committed for the task, however often it ran. Rejects with an
   * `UnavailableError` after `MAX_ATTEMPTS` failed attempts, or when no worker or no broker has answered for a while,
   * and with the signal's reason once that aborts. By the time it settles, the task has left the queue.
   *
   * @param id never used twice: up to 100 letters, digits, `-` and `_`
   */
  submit(id: string, payload: Uint8Array, signal: AbortSignal): Promise<Uint8Array>

  /** Starts a worker that does one task at a time. A task whose handler rejects, or whose worker dies, runs again. */
  work(handler: TaskHandler): Promise<QueueWorker>

  hasWorkers(): Promise<boolean>

  /** How many records the queue holds: none, unless a `submit` is pending. */
  size(): Promise<number>
}

export interface QueuedTask {
  readonly id: string
  readonly payload: Uint8Array
  /** From 1 to `MAX_ATTEMPTS`. */
  readonly attempt: number
  /** Aborts within seconds once nobody awaits the result. */
  readonly signal: AbortSignal
}

export type TaskHandler = (task: QueuedTask) => Promise<Uint8Array>

export interface QueueWorker {
  /** Takes no more tasks, and resolves once the one in hand is done. */
  stop(): Promise<void>
}

export const MAX_ATTEMPTS = 4

/** How often a submitter looks for workers, and a worker for its submitter. */
export const POLL_MS = 2000

/** After this many polls in a row that find no worker, waiting is useless. */
export const MAX_IDLE_POLLS = 5

export function outOfAttempts(): UnavailableError {
  return new UnavailableError(`A task failed ${MAX_ATTEMPTS} times at C1's workers.`, 'c1')
}

export function outOfWorkers(): UnavailableError {
  return new UnavailableError("None of C1's workers is running.", 'c1')
}
