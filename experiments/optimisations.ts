/** The paper's "Effect of Optimizations" and "Effect of Parallelism": partitions, lazy merging and threads. */
import type {MERGES} from '../src/search/query/choices.js'
import {sumBitsFor} from '../src/search/engines/paillier/fit.js'
import {paperModel, work} from '../src/search/partitions/cost-model.js'
import {synthetic} from './datasets.js'
import {distinct, mean, QUERY_TIME, rough, seriesOf, type Experiment, type ExperimentContext} from './experiment.js'
import {COLUMN_BITS} from './scale.js'
import {TIMED_QUERY, timedQuery, type TimedQuery, type Variation} from './timed-query.js'

type Seeded = TimedQuery & {readonly seed: number}
type Partitioned = Seeded & {readonly partitions: number; readonly merge: (typeof MERGES)[number]}

/** Table by table, so that an interrupted experiment has whole curves. */
function* onEachTable<Each extends Omit<Variation, 'keyBits'>>(
  context: ExperimentContext,
  variations: readonly Each[],
) {
  const {n, m, keyBits, tables} = context.scale.optimisations
  for (let seed = 1; seed <= tables; seed++) {
    const sample = synthetic('inde', {seed}).sample(n, m)
    for (const variation of variations) {
      yield {
        setting: {seed, n, m, keyBits, ...variation},
        run: async () => ({seed, ...variation, ...(await timedQuery(context, sample, {...variation, keyBits}))}),
      }
    }
  }
}

const captionOf = ({dataset, n, m, keyBits, engine}: Seeded) =>
  `${dataset}, n = ${n}, m = ${m}, K = ${keyBits}, ${engine} engine`

const meanMs = (runs: readonly Seeded[]) => mean(runs.map(run => run.queryMs))

/** The paper's W(v) for this many partitions, as a share of the work with none. */
function modelled({n, m}: Seeded, partitions: number): number {
  const model = paperModel(m, sumBitsFor(new Array<number>(m).fill(COLUMN_BITS)))
  return work(model, n, Math.log2(partitions)) / work(model, n, 0)
}

/** With one partition or two, both ways of merging are the same run. */
const mergedBy = (merge: Partitioned['merge'], runs: readonly Partitioned[]) =>
  runs.filter(run => run.merge === merge || run.partitions <= 2)

function mergesIn(runs: readonly Partitioned[]): Partitioned['merge'][] {
  const compared = runs.filter(run => run.partitions > 2)
  return distinct((compared.length > 0 ? compared : runs).map(run => run.merge))
}

export const partitions: Experiment<Partitioned> = {
  title: 'Partitions and lazy merging',
  method: `${TIMED_QUERY} Each party has one thread for arithmetic. Partitions run side by side, so C1 and C2 compute at once.`,
  shown: ['seed', 'n', 'm', 'partitions', 'merge', 'tasks', 'rounds', 'queryMs', 'cpuMs'],

  points: context =>
    onEachTable(
      context,
      context.scale.optimisations.partitions.flatMap(partitions =>
        (partitions > 2 ? context.merges : (['lazy'] as const)).map(merge => ({partitions, merge, threads: 1})),
      ),
    ),

  charts(runs) {
    const first = runs[0]!
    const ticks = distinct(runs.map(run => run.partitions))
    const wholeSeconds = meanMs(runs.filter(run => run.partitions === 1)) / 1000
    const measured = mergesIn(runs).map(merge =>
      seriesOf(
        merge,
        mergedBy(merge, runs),
        run => run.partitions,
        run => run.queryMs,
      ),
    )
    const points = ticks.map(count => [count, wholeSeconds * modelled(first, count)] as const)
    const series = [...measured, {name: "the paper's model, scaled", points, dashed: true}]
    const x = {title: 'Partitions', scale: 'log', ticks} as const
    return {time: {title: this.title, caption: captionOf(first), x, y: QUERY_TIME, series}}
  },

  findings(runs) {
    const counts = distinct(runs.map(run => run.partitions))
    const best = (who: string, cost: (count: number) => number) => {
      const count = counts.reduce((a, b) => (cost(b) < cost(a) ? b : a))
      const gain = `${count} partitions are best, ${rough(cost(1) / cost(count))} times as fast as none`
      return `${who}: ${count > 1 ? gain : 'no partitioning is faster than none'}.`
    }
    return [
      ...mergesIn(runs).map(merge =>
        best(`Measured, ${merge}`, count => meanMs(mergedBy(merge, runs).filter(run => run.partitions === count))),
      ),
      best("The paper's model", count => modelled(runs[0]!, count)),
    ]
  },
}

export const threads: Experiment<Seeded> = {
  title: 'Threads',
  method:
    `${TIMED_QUERY} The table is not partitioned. Each server splits its arithmetic among its own threads, and both ` +
    "share this machine's cores.",
  shown: ['seed', 'n', 'm', 'threads', 'k', 'queryMs', 'cpuMs'],

  points(context) {
    const doublings = Array.from({length: Math.ceil(Math.log2(context.threads))}, (_, power) => 2 ** power)
    return onEachTable(
      context,
      [...doublings, context.threads].map(threads => ({threads})),
    )
  },

  charts(runs) {
    const x = {title: 'Threads of each server', ticks: distinct(runs.map(run => run.threads))}
    const series = [
      seriesOf(
        'FSSP',
        runs,
        run => run.threads,
        run => run.queryMs,
      ),
    ]
    return {time: {title: this.title, caption: captionOf(runs[0]!), x, y: QUERY_TIME, series}}
  },

  findings(runs) {
    const msWith = (count: number) => meanMs(runs.filter(run => run.threads === count))
    return distinct(runs.map(run => run.threads))
      .filter(count => count > 1)
      .map(count => `${count} threads are ${rough(msWith(1) / msWith(count))} times as fast as one.`)
  },
}
