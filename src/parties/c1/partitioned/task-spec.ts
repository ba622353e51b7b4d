/** One task of a partitioned query, with all that it needs, so that any process of C1 can do it, and do it again. */
import type {SealedRows} from '../../../search/stored/sealed-rows.js'
import {UnavailableError} from '../../../base/errors.js'
import type {Cost} from '../../messages.js'
import {TaskCall, type AdmittedQuery, type ResultRelay, type TaskRoute, type TaskContext} from '../task-call.js'

export interface TaskSpec extends Pick<TaskRoute, 'from' | 'deal'> {
  readonly admitted: AdmittedQuery
  /** The last merge alone is limited, and goes to the client. */
  readonly isLast: boolean
}

/** All that one attempt made. It is kept or dropped whole, so no seal or half ever meets one of another attempt. */
export interface TaskOutput {
  readonly parcels: readonly SealedRows[]
  readonly halves?: {readonly attempt: string; readonly masks: Uint8Array; readonly masked: Uint8Array}
  readonly cost: Cost
}

export class TaskAttempt {
  readonly call: TaskCall
  #made: Omit<TaskOutput, 'cost'> = {parcels: []}

  constructor(tasks: TaskContext, {admitted, from, deal, isLast}: TaskSpec, onProgress?: TaskRoute['onProgress']) {
    let masks: Uint8Array
    const client: ResultRelay = {
      masks: (_, half) => (masks = half),
      masked: (attempt, masked) => (this.#made = {parcels: [], halves: {attempt, masks, masked}}),
    }
    const parcels = (parcels: SealedRows[]) => Promise.resolve(void (this.#made = {parcels}))
    this.call = new TaskCall(tasks, admitted, {from, deal, to: isLast ? {client} : {parcels}, onProgress})
  }

  output(cost: Cost): TaskOutput {
    return {...this.#made, cost}
  }

  /** Another replica may do better than one that was lost, busy or draining. If none answered, there is no other. */
  isWorthRepeating(error: unknown): boolean {
    return error instanceof UnavailableError && this.call.hasReachedC2
  }
}
