/** One task of a partitioned query at `c1 serve`: the steps that the `dispatch` machine takes. */
import {newId} from '../../../base/document.js'
import type {TaskQueue} from '../../../net/queue/queue.js'
import {TaskCall, type SearchListener, type TaskContext, type TaskOutput, type TaskSpec} from '../task-call.js'
import type {Semaphore} from './semaphore.js'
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
  readonly #spec: TaskSpec
  readonly #onSearch: SearchListener | undefined
  readonly #ended = new AbortController()

  constructor(context: DispatchContext, spec: TaskSpec, onSearch?: SearchListener) {
    this.deals = spec.deal !== undefined
    this.#context = context
    this.#spec = spec
    this.#onSearch = onSearch
  }

  async hasWorkers(): Promise<boolean> {
    return (await this.#context.queue?.hasWorkers()) ?? false
  }

  /** Resolves to `undefined` if the workers have all gone, and left the task undone. */
  async submit(): Promise<TaskOutput | undefined> {
    const {signal} = this.#ended
    const submitted = this.#context.queue!.submit(newId(), writeSpec(this.#spec), signal)
    const outcome = await submitted.catch(async (error: unknown) => {
      if (signal.aborted || (await this.hasWorkers())) throw error
    })
    return outcome ? readOutput(outcome) : undefined
  }

  takeSlot(): Promise<void> {
    return this.#context.slots.take(this.#ended.signal)
  }

  attempt(): TaskCall {
    return new TaskCall(this.#context.tasks, this.#spec, this.#onSearch)
  }

  /** Takes the task out of the queue or its slot. */
  dispose(): void {
    this.#ended.abort()
  }
}
