/** One party's threads for Paillier arithmetic. They start with the first job, so the `shares` engine starts none. */
import {createRequire} from 'node:module'
import type {Piscina} from 'piscina'
import type {Job} from './operations.js'

/** Pieces are kept short, so that queries take turns, and a cancelled one soon stops. */
const MOST_ITEMS = 256

export class PaillierThreads {
  #pool?: Promise<Piscina<Job, bigint[]>>

  /** @param worker the module that does a `Job`, as the package's imports or a path name it */
  constructor(
    readonly count: number,
    private readonly worker = '#paillier-worker',
  ) {}

  /** Splits the job's items evenly among the threads, and returns the results in order. */
  async run(job: Job, signal?: AbortSignal): Promise<bigint[]> {
    const pool = await (this.#pool ??= this.#start())
    const total = job.items.length
    const pieces = Math.min(total, this.count * Math.ceil(total / (this.count * MOST_ITEMS)))
    const results: bigint[][] = []
    let next = 0
    const work = async () => {
      for (let piece = next++; piece < pieces; piece = next++) {
        signal?.throwIfAborted()
        const items = job.items.slice((piece * total) / pieces, ((piece + 1) * total) / pieces)
        results[piece] = await pool.run({...job, items} as Job)
      }
    }
    await Promise.all(Array.from({length: this.count}, work))
    return results.flat()
  }

  async close(): Promise<void> {
    await (await this.#pool)?.destroy()
  }

  async #start(): Promise<Piscina<Job, bigint[]>> {
    const {Piscina} = await import('piscina')
    const filename = createRequire(import.meta.url).resolve(this.worker)
    // An idle thread makes randomisers, for which its event loop must turn. Atomics.wait would stop it.
    return new Piscina({filename, minThreads: this.count, maxThreads: this.count, atomics: 'disabled', execArgv: []})
  }
}
