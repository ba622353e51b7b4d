/** The entry point of an arithmetic thread. */
import {Evaluator} from './evaluator.js'
import {PrivateKeyArithmetic} from './key-holder.js'
import type {Job} from './operations.js'

// Setting up for a key is slow, and a thread serves one party, which seldom changes its key.
let evaluating: {n: bigint; with: Evaluator} | undefined
let holding: {p: bigint; with: PrivateKeyArithmetic} | undefined
let nextTurn: NodeJS.Immediate | undefined

/** One randomiser a turn of the event loop, so that the next job waits for one at most. */
function restockWhenIdle(): void {
  nextTurn ??= setImmediate(() => {
    nextTurn = undefined
    if (evaluating?.with.randomisers.addOne() || holding?.with.randomisers.addOne()) restockWhenIdle()
  })
}

export default function run(job: Job): bigint[] {
  restockWhenIdle()
  if ('primes' in job) {
    if (holding?.p !== job.primes[0]) holding = {p: job.primes[0], with: new PrivateKeyArithmetic(job.primes)}
    return holding.with[job.operation](job.items)
  }
  if (evaluating?.n !== job.n) evaluating = {n: job.n, with: new Evaluator(job.n)}
  return job.operation === 'pack' ? evaluating.with.pack(job.items) : evaluating.with.combine(job.items)
}
