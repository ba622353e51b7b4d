/** The entry point of an arithmetic thread. */
import {Evaluator} from './evaluator.js'
import {KeyHolder} from './key-holder.js'
import type {Evaluation, Job, KeyHolding} from './operations.js'
import {referenceEvaluator, referenceKeyHolder} from './reference.js'

// Setting up for a key is slow, and a thread serves one party, in one style, which seldom changes its key.
let evaluating: {n: bigint; with: Evaluation} | undefined
let holding: {p: bigint; with: KeyHolding} | undefined

export default function run(job: Job): bigint[] {
  const literal = job.style === 'literal'
  if ('primes' in job) {
    const {primes} = job
    if (holding?.p !== primes[0])
      holding = {p: primes[0], with: literal ? referenceKeyHolder(primes) : new KeyHolder(primes)}
    return holding.with[job.operation](job.items)
  }
  const {n} = job
  if (evaluating?.n !== n) evaluating = {n, with: literal ? referenceEvaluator(n) : new Evaluator(n)}
  return job.operation === 'pack' ? evaluating.with.pack(job.items) : evaluating.with.combine(job.items)
}
