/** One task of a partitioned query at `c1 serve`: the steps that the `dispatch` machine takes, and then what it made. */
import {newId} from '../../access/document.js'
import type {TaskQueue} from '../../store/queue.js'
import type {Cost} from '../messages.js'
import {Attempt, type Assignment, type Product} from './assignment.js'
import type {Lanes} from './lanes.js'
import type {Order, TaskCall, Workshop} from './task-call.js'
import {readProduct, writeAssignment} from './task-records.js'

/** Who can do a task: whichever worker takes it from the queue, or this process, in one of its lanes. */
export interface Crew {
  readonly queue: TaskQueue | undefined
  readonly workshop: Workshop
  readonly lanes: Lanes
}

export class Dispatch {
  /** Dealing needs the table, which only `c1 serve` holds. */
  readonly deals: boolean
  readonly #crew: Crew
  readonly #onProgress: Order['onProgress']
  readonly #ended = new AbortController()
  #assignment: Assignment | undefined
  #attempt: Attempt | undefined
  #product: Product | undefined

  constructor(crew: Crew, assignment: Assignment, onProgress?: Order['onProgress']) {
    this.deals = assignment.deal !== undefined
    this.#crew = crew
    this.#assignment = assignment
    this.#onProgress = onProgress
  }

  /** There once the task is done. */
  product(): Product {
    return this.#product!
  }

  async hasWorkers(): Promise<boolean> {
    return (await this.#crew.queue?.hasWorkers()) ?? false
  }

  /** Resolves to false if the workers have all gone, and left the task undone. */
  async submit(): Promise<boolean> {
    const {signal} = this.#ended
    const submitted = this.#crew.queue!.submit(newId(), writeAssignment(this.#assignment!), signal)
    const outcome = await submitted.catch(async (error: unknown) => {
      if (signal.aborted || (await this.hasWorkers())) throw error
    })
    if (outcome) this.#product = readProduct(outcome)
    return outcome !== undefined
  }

  takeLane(): Promise<void> {
    return this.#crew.lanes.take(this.#ended.signal)
  }

  attempt(): TaskCall {
    this.#attempt = new Attempt(this.#crew.workshop, this.#assignment!, this.#onProgress)
    return this.#attempt.call
  }

  isWorthRepeating(error: unknown): boolean {
    return this.#attempt!.isWorthRepeating(error)
  }

  keep(cost: Cost): void {
    this.#product = this.#attempt!.product(cost)
  }

  /** Takes the task out of the queue or its lane, and lets go of its rows. */
  dispose(): void {
    this.#ended.abort()
    this.#assignment = this.#attempt = undefined
  }
}
