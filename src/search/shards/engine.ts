/**
 * The loop's arithmetic, split over a task's shards. Each keeps the numbers and pads of its own lanes. The task keeps what
 * it always does, a few bits a row, and it alone opens the done test.
 */
import {joined, resized, wordsFor, type SharedBit, type Shares} from '../../mpc/circuits/bits.js'
import type {Gates} from '../../mpc/circuits/gates.js'
import type {ShardPool} from '../../mpc/shards/pool.js'
import type {Engine, RoundOutcome} from '../engines/engine.js'
import {SharesEngine, type SharesMinimum, type SummedRows} from '../engines/shares/engine.js'
import type {Shape} from '../engines/shares/shape.js'
import type {ShardRows} from './rounds.js'

export const engineOn = (gates: Gates, shape: Shape, rows: SummedRows): Engine =>
  gates.pool ? new ShardedEngine(gates.pool, {shape, rows}) : new SharesEngine(gates, shape, rows)

class ShardedEngine implements Engine {
  /** No mode that drops rows is sharded. */
  readonly dropsAt = 0

  readonly #pool: ShardPool
  readonly #whole: ShardRows
  /** Of each shard's vectors. Past the last row they are zero, which is not live. */
  readonly #words: number
  #isHeld = false

  constructor(pool: ShardPool, whole: ShardRows) {
    this.#pool = pool
    this.#whole = whole
    this.#words = wordsFor(Math.ceil(whole.shape.rows / pool.count))
  }

  async findMinimum(live: Shares, endsLoop: (anyLive: SharedBit) => Promise<boolean>): Promise<SharesMinimum> {
    if (!this.#isHeld) await this.#pool.run('hold', shard => this.#rowsOf(shard))
    this.#isHeld = true
    const [anyLive] = await this.#pool.run<SharedBit>('startRound', shard => this.#lanesOf(live, shard), endsLoop)

    const nextStep = <Result>() => this.#pool.run<Result>('nextStep', () => undefined)
    const testDominance = async (): Promise<RoundOutcome> => {
      const parts = await nextStep<Required<RoundOutcome>>()
      const whole = (name: keyof RoundOutcome) => resized(joined(parts.map(part => part[name])), live.length)
      return {selector: whole('selector'), dominated: whole('dominated'), tied: whole('tied')}
    }
    const extractRow = () => nextStep().then(() => ({testDominance}))
    return {anyLive: anyLive!, breakTies: () => nextStep().then(() => ({extractRow}))}
  }

  keep(): never {
    throw new Error('Shards drop no rows')
  }

  #rowsOf(shard: number): ShardRows {
    const {shape, rows} = this.#whole
    const own = (planes: readonly Shares[]) => planes.map(plane => this.#lanesOf(plane, shard))
    return {shape: {...shape, rows: 32 * this.#words}, rows: {...rows, t: rows.t.map(own), sums: own(rows.sums)}}
  }

  #lanesOf(vector: Shares, shard: number): Shares {
    return resized(vector.slice(shard * this.#words, (shard + 1) * this.#words) as Shares, this.#words)
  }
}
