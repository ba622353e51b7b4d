/** How a task can fail, in the same words on every queue. */
import {UnavailableError} from '../errors.js'
import {MAX_ATTEMPTS} from './queue.js'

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
