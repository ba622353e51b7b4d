/** The entry point of an arithmetic thread. */
import {Evaluator} from './evaluator.js'
import {KeyHolder} from './key-holder.js'
import type {Evaluation, Job, KeyHolding} from './operations.js'

// Setting up for a key is slow, and a thread serves one party, in one style, which seldom changes its key.
let evaluating: {n: bigint; with: Evaluation} | undefined
let holding: {p: bigint; with: KeyHolding} | undefined

export default async function run(job: Job): Promise<bigint[]> {
  const reference = job.style === 'literal' ? await import('./reference.js') : undefined
  if ('primes' in job) {
    const [p] = job.primes
    if (holding?.p !== p) holding = {p, with: reference?.referenceKeyHolder(job.primes) ?? new KeyHolder(job.primes)}
    return holding.with[job.operation](job.items)
  }
  const {n} = job
  if (evaluating?.n !== n) evaluating = {n, with: reference?.referenceEvaluator(n) ?? new Evaluator(n)}
  return job.operation === 'pack' ? evaluating.with.pack(job.items) : evaluating.with.combine(job.items)
}
