/** Bounds the tasks of partitioned queries that one process of C1 runs at once. */

/** A task spreads its vectors over all threads, so more would gain little, and would crowd C2's limit on tasks. */
export const MAX_TASK_SLOTS = 16

export const taskSlotsFor = (threads: number): number => Math.min(threads, MAX_TASK_SLOTS)

export class Semaphore {
  /** In order of arrival. The first `count` of them hold the slots. */
  readonly #takers: (() => void)[] = []

  constructor(private readonly count: number) {}

  /** Resolves once a slot is free, unless `until` aborts first. The slot is then held until it does. */
  take(until: AbortSignal): Promise<void> {
    return new Promise(resolve => {
      until.throwIfAborted()
      if (this.#takers.push(resolve) <= this.count) resolve()
      until.addEventListener('abort', () => {
        this.#takers.splice(this.#takers.indexOf(resolve), 1)
        this.#takers[this.count - 1]?.()
      })
    })
  }
}
