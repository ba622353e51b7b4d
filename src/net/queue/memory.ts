/** A task queue for workers on the submitter's own thread. */
import {checkToken} from '../transport/subjects.js'
import {
  MAX_ATTEMPTS,
  MAX_IDLE_POLLS,
  outOfAttempts,
  outOfWorkers,
  POLL_MS,
  type QueueWorker,
  type TaskHandler,
  type TaskQueue,
} from './queue.js'

interface Entry {
  id: string
  payload: Uint8Array
  attempts: number
  /** Aborts once the task's `submit` has settled. */
  signal: AbortSignal
  resolve(result: Uint8Array): void
  reject(reason: unknown): void
}

interface Worker {
  handler: TaskHandler
  busy?: Promise<void> | undefined
}

export class MemoryQueue implements TaskQueue {
  readonly #ready = new Set<Entry>()
  readonly #workers = new Set<Worker>()
  #size = 0

  async submit(id: string, payload: Uint8Array, signal: AbortSignal): Promise<Uint8Array> {
    checkToken(id)
    signal.throwIfAborted()
    const settled = new AbortController()
    let entry!: Entry
    const result = new Promise<Uint8Array>((resolve, reject) => {
      entry = {id, payload: new Uint8Array(payload), attempts: 0, signal: settled.signal, resolve, reject}
    })
    signal.addEventListener('abort', () => entry.reject(signal.reason), {signal: settled.signal})
    let idlePolls = 0
    const watch = setInterval(() => {
      idlePolls = this.#workers.size > 0 || (entry.attempts > 0 && !this.#ready.has(entry)) ? 0 : idlePolls + 1
      if (idlePolls === MAX_IDLE_POLLS) entry.reject(outOfWorkers())
    }, POLL_MS)
    this.#size++
    this.#ready.add(entry)
    this.#dispatch()
    try {
      return await result
    } finally {
      clearInterval(watch)
      this.#size--
      this.#ready.delete(entry)
      settled.abort()
    }
  }

  work(handler: TaskHandler): Promise<QueueWorker> {
    const worker: Worker = {handler}
    this.#workers.add(worker)
    this.#dispatch()
    return Promise.resolve({
      stop: async () => {
        this.#workers.delete(worker)
        await worker.busy
      },
    })
  }

  hasWorkers(): Promise<boolean> {
    return Promise.resolve(this.#workers.size > 0)
  }

  size(): Promise<number> {
    return Promise.resolve(this.#size)
  }

  #dispatch(): void {
    for (const worker of this.#workers) {
      const [entry] = this.#ready
      if (!entry || worker.busy) continue
      this.#ready.delete(entry)
      // The handler starts in a later turn, so that it may call this queue.
      worker.busy = Promise.resolve()
        .then(() => this.#attempt(entry, worker.handler))
        .finally(() => {
          worker.busy = undefined
          this.#dispatch()
        })
    }
  }

  async #attempt(entry: Entry, handler: TaskHandler): Promise<void> {
    const {id, payload, signal} = entry
    try {
      entry.resolve(new Uint8Array(await handler({id, payload: payload.slice(), attempt: ++entry.attempts, signal})))
    } catch {
      if (entry.attempts === MAX_ATTEMPTS) entry.reject(outOfAttempts())
      else if (!signal.aborted) this.#ready.add(entry)
    }
  }
}
