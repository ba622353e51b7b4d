/** A shard's part in the loop: the engine that one pair would run, on this shard's lanes. It can open nothing. */
import type {Shares} from '../../mpc/circuits/bits.js'
import {Gates} from '../../mpc/circuits/gates.js'
import type {ShardContext} from '../../mpc/shards/thread.js'
import {SharesEngine, type SummedRows} from '../engines/shares/engine.js'
import type {Shape} from '../engines/shares/shape.js'

export interface ShardRows {
  readonly shape: Shape
  readonly rows: SummedRows
}

export function roundJobs({peer, ots, shard, ask}: ShardContext) {
  const gates = new Gates(peer, ots, [], {shard})
  let engine: SharesEngine | undefined
  let round: AsyncGenerator | undefined

  /** Yields after each step of the `fssp` and FindOneSkyline machines. */
  async function* stepsOf(engine: SharesEngine, live: Shares) {
    const minimum = await engine.findMinimum(live, anyLive => ask(anyLive) as Promise<boolean>)
    yield minimum.anyLive
    const first = await minimum.breakTies()
    yield
    const row = await first.extractRow()
    yield
    const {selector, dominated, tied} = await row.testDominance()
    yield {selector: selector.slice(), dominated: dominated.slice(), tied: tied!.slice()}
  }

  const nextStep = async (): Promise<unknown> => (await round!.next()).value
  const jobs = {
    hold(held: ShardRows | undefined) {
      ;[engine, round] = [held && new SharesEngine(gates, held.shape, held.rows), undefined]
    },
    startRound(live: Shares) {
      round = stepsOf(engine!, live)
      return nextStep()
    },
    nextStep,
  }
  return {jobs, exchanges: () => gates.exchanges}
}
