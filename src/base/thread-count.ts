/** How many threads a party may use for Paillier arithmetic. */
import {availableParallelism} from 'node:os'
import {InputError} from './errors.js'

const MAX_THREADS = 256

export function threadCount(asked = Math.min(availableParallelism(), MAX_THREADS)): number {
  if (Number.isInteger(asked) && asked >= 1 && asked <= MAX_THREADS) return asked
  throw new InputError(`--threads must be a whole number from 1 to ${MAX_THREADS}.`)
}
