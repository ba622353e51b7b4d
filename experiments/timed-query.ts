/** One whole query, as `skyline run` makes it, with its answer checked. */
import {clientMachine} from '../machines/parties/client.js'
import type {Progress, Stats} from '../src/search/query/answer.js'
import {skyline, type SkylineOptions} from '../api/skyline.js'
import type {Goal, Sample} from './datasets.js'
import type {ExperimentContext} from './experiment.js'
import {plainSkyline, requireSame} from './plain-skyline.js'

export interface TimedQuery extends Stats {
  readonly dataset: string
  readonly m: number
  readonly keyBits: number
  readonly threads: number
  readonly cpuMs: number
}

export const TIMED_QUERY =
  'Each run is one query with fresh keys and threads, all parties in one process, and its answer is checked against a ' +
  "plaintext skyline. queryMs runs from the client's sending the query to its holding the result. cpuMs is the " +
  'processor time of all threads of all parties, from when the client starts to when they have stopped.'

export type Variation = Pick<SkylineOptions, 'protocol' | 'partitions' | 'merge' | 'threads' | 'observer'> & {
  readonly keyBits: number
}

export async function timedQuery(
  context: Pick<ExperimentContext, 'engine' | 'threads' | 'signal' | 'onProgress'>,
  {dataset, goals, rows}: Sample,
  variation: Variation,
): Promise<TimedQuery> {
  const {engine, signal} = context
  let cpuBefore: NodeJS.CpuUsage | undefined
  const onProgress = (progress: Progress) => {
    if (progress.phase === clientMachine.config.initial) cpuBefore = process.cpuUsage()
    context.onProgress?.(progress)
  }
  const {keyBits, threads = context.threads} = variation
  const where = (best: Goal['best']) => goals.filter(goal => goal.best === best).map(({name}) => name)
  const table = rows.map(row => Object.fromEntries(goals.map(({name}, j) => [name, String(row[j]!)])))
  const question = {min: where('min'), max: where('max')}
  const answer = await skyline(table, {
    ...question,
    ...variation,
    engine,
    threads,
    allowWeakKey: true,
    signal,
    onProgress,
  })
  const {user, system} = process.cpuUsage(cpuBefore)
  if (!cpuBefore) throw new Error('The client did not report its start')

  const lowerIsBetter = rows.map(row => row.map((value, j) => (goals[j]!.best === 'min' ? value : -value)))
  requireSame(
    answer.rows.map(({row}) => row),
    plainSkyline(lowerIsBetter),
  )
  return {dataset, m: goals.length, keyBits, threads, ...answer.stats, cpuMs: Math.round((user + system) / 1000)}
}
