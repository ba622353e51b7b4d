/** One task of a partitioned query at `c1 serve`: the steps that the `dispatch` machine takes, and then what it made. */
import {newId} from '../../../base/document.js'
import type {TaskQueue} from '../../../net/queue/queue.js'
import type {Cost} from '../../messages.js'
import {TaskAttempt, type TaskSpec, type TaskOutput} from './task-spec.js'
import type {Semaphore} from './semaphore.js'
import type {TaskRoute, TaskCall, TaskContext} from '../task-call.js'
import {readOutput, writeSpec} from './task-records.js'

/** Who can do a task: whichever worker takes it from the queue, or this process, in one of its slots. */
export interface DispatchContext {
  readonly queue: TaskQueue | undefined
  readonly tasks: TaskContext
  readonly slots: Semaphore
}

export class DispatchedTask {
  /** Dealing needs the table, which only `c1 serve` holds. */
  readonly deals: boolean
  readonly #context: DispatchContext
  readonly #onProgress: TaskRoute['onProgress']
  readonly #ended = new AbortController()
  #spec: TaskSpec | undefined
  #attempt: TaskAttempt | undefined
  #output: TaskOutput | undefined

  constructor(context: DispatchContext, spec: TaskSpec, onProgress?: TaskRoute['onProgress']) {
    this.deals = spec.deal !== undefined
    this.#context = context
    this.#spec = spec
    this.#onProgress = onProgress
  }

  /** There once the task is done. */
  output(): TaskOutput {
    return this.#output!
  }

  async hasWorkers(): Promise<boolean> {
    return (await this.#context.queue?.hasWorkers()) ?? false
  }

  /** Resolves to false if the workers have all gone, and left the task undone. */
  async submit(): Promise<boolean> {
    const {signal} = this.#ended
    const submitted = this.#context.queue!.submit(newId(), writeSpec(this.#spec!), signal)
    const outcome = await submitted.catch(async (error: unknown) => {
      if (signal.aborted || (await this.hasWorkers())) throw error
    })
    if (outcome) this.#output = readOutput(outcome)
    return outcome !== undefined
  }

  takeSlot(): Promise<void> {
    return this.#context.slots.take(this.#ended.signal)
  }

  attempt(): TaskCall {
    this.#attempt = new TaskAttempt(this.#context.tasks, this.#spec!, this.#onProgress)
    return this.#attempt.call
  }

  isWorthRepeating(error: unknown): boolean {
    return this.#attempt!.isWorthRepeating(error)
  }

  keep(cost: Cost): void {
    this.#output = this.#attempt!.output(cost)
  }

  /** Takes the task out of the queue or its slot, and lets go of its rows. */
  dispose(): void {
    this.#ended.abort()
    this.#spec = this.#attempt = undefined
  }
}
