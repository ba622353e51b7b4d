/**
 * One party's threads for Paillier arithmetic. They start with the first job, so the `shares` engine starts none.
 * Short jobs of one kind that wait together go to a thread as one. Their tasks then go on together, and so tend to share
 * their next message and job too: that is how partitions that run side by side pay a round's fixed cost once.
 */
import {createRequire} from 'node:module'
import type {Piscina} from 'piscina'
import {atEndOfTurn} from '../../../base/turn.js'
import type {Job} from './operations.js'

/** Pieces are kept short, so that queries take turns, and a cancelled one soon stops. */
const MOST_ITEMS = 256

interface Piece {
  readonly job: Job
  readonly goesAlone?: boolean
  resolve(results: bigint[]): void
  reject(error: unknown): void
}

type Pool = Piscina<Job, bigint[]>

const keyOf = (job: Job) => ('primes' in job ? job.primes[0] : job.n)
const areAlike = (a: Job, b: Job) => a.operation === b.operation && keyOf(a) === keyOf(b)

export class PaillierThreads {
  #pool?: Promise<Pool>
  #waiting: Piece[] = []
  #busy = 0
  #isClosed = false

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
        results[piece] = await new Promise((resolve, reject) => {
          const isFirst = this.#waiting.push({job: {...job, items} as Job, resolve, reject}) === 1
          if (isFirst) atEndOfTurn(() => this.#handOut(pool))
        })
      }
    }
    await Promise.all(Array.from({length: this.count}, work))
    return results.flat()
  }

  async close(): Promise<void> {
    this.#isClosed = true
    const pool = await this.#pool
    for (const piece of this.#waiting.splice(0)) piece.reject(new Error('The threads were closed'))
    await pool?.destroy()
  }

  #handOut(pool: Pool): void {
    while (this.#busy < this.count && this.#waiting.length > 0) void this.#runTogether(pool, this.#takeAlike())
  }

  /** The oldest piece, and as many like it as leave the other idle threads their share. */
  #takeAlike(): Piece[] {
    if (this.#waiting[0]!.goesAlone) return this.#waiting.splice(0, 1)
    const alike = this.#waiting.filter(({job}) => areAlike(job, this.#waiting[0]!.job))
    const items = alike.reduce((sum, {job}) => sum + job.items.length, 0)
    let room = Math.min(MOST_ITEMS, Math.ceil(items / (this.count - this.#busy)))
    const taken = alike.filter(({job}, i) => (room -= job.items.length) >= 0 || i === 0)
    this.#waiting = this.#waiting.filter(piece => !taken.includes(piece))
    return taken
  }

  async #runTogether(pool: Pool, pieces: readonly Piece[]): Promise<void> {
    this.#busy++
    try {
      const results = await pool.run({...pieces[0]!.job, items: pieces.flatMap<unknown>(({job}) => job.items)} as Job)
      for (const piece of pieces) piece.resolve(results.splice(0, piece.job.items.length))
    } catch (error) {
      // One query's failure is not another's.
      if (pieces.length > 1 && !this.#isClosed)
        this.#waiting.unshift(...pieces.map(piece => ({...piece, goesAlone: true})))
      else for (const piece of pieces) piece.reject(error)
    }
    this.#busy--
    this.#handOut(pool)
  }

  async #start(): Promise<Pool> {
    const {Piscina} = await import('piscina')
    const filename = createRequire(import.meta.url).resolve(this.worker)
    // An idle thread makes randomisers, for which its event loop must turn. Atomics.wait would stop it.
    return new Piscina({filename, minThreads: this.count, maxThreads: this.count, atomics: 'disabled', execArgv: []})
  }
}
