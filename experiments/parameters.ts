/** The paper's "Impact of Parameters": BSSP against FSSP, over n, m or K, on every dataset. */
import {distinct, CPU_TIME, rough, seriesOf, type Experiment} from './experiment.js'
import type {Size} from './scale.js'
import {TIMED_QUERY, timedQuery, type TimedQuery} from './timed-query.js'

type Run = TimedQuery & {readonly datasetId: string}

const PROTOCOLS = ['bssp', 'fssp'] as const
const AXES = {n: 'Rows, n', m: 'Columns, m', keyBits: 'Key size, K (bits)'}
const LETTERS = {n: 'n', m: 'm', keyBits: 'K'}

export function sweepOver(parameter: keyof Size): Experiment<Run> {
  const title = `BSSP against FSSP, over ${LETTERS[parameter]}`
  const x = (run: Run) => run[parameter]
  const byDataset = (runs: readonly Run[]) =>
    distinct(runs.map(run => run.datasetId)).map(id => runs.filter(run => run.datasetId === id))
  const under = (protocol: Run['protocol'], runs: readonly Run[]) => runs.filter(run => run.protocol === protocol)

  return {
    title,
    method: `${TIMED_QUERY} Charts and findings use cpuMs, since the paper adds up the servers' computation times.`,
    shown: ['dataset', 'n', 'm', 'keyBits', 'protocol', 'k', 'queryMs', 'cpuMs'],

    *points(context) {
      for (const dataset of context.datasets) {
        const seen = new Set<number>()
        for (const value of context.scale.sweeps[parameter]) {
          const {n, m, keyBits}: Size = {...context.scale.base, [parameter]: value}
          const sample = dataset.sample(n, m)
          // A file that has run out of rows or columns would give the same point again.
          const reached = {n: sample.rows.length, m: sample.goals.length, keyBits}[parameter]
          if (seen.has(reached)) break
          seen.add(reached)
          for (const protocol of PROTOCOLS) {
            const size = {n: sample.rows.length, m: sample.goals.length, keyBits}
            yield {
              setting: {datasetId: dataset.id, ...size, protocol, threads: context.threads},
              run: async () => ({datasetId: dataset.id, ...(await timedQuery(context, sample, {keyBits, protocol}))}),
            }
          }
        }
      }
    },

    charts: all =>
      Object.fromEntries(
        byDataset(all).map(runs => {
          const first = runs[0]!
          const fixed = (['n', 'm', 'keyBits'] as const).filter(other => other !== parameter)
          const chart = {
            title: `${title}: ${first.dataset}`,
            caption: [...fixed.map(other => `${LETTERS[other]} = ${first[other]}`), `${first.engine} engine`].join(
              ', ',
            ),
            x: {title: AXES[parameter], ticks: distinct(runs.map(x))},
            y: CPU_TIME,
            series: PROTOCOLS.map(name => seriesOf(name.toUpperCase(), under(name, runs), x, run => run.cpuMs)),
          }
          return [first.datasetId, chart]
        }),
      ),

    findings: all =>
      byDataset(all).map(runs => {
        const [fssp, bssp] = [under('fssp', runs), under('bssp', runs)]
        const [first, last] = [fssp[0]!, fssp.at(-1)!]
        const at = (run: Run) => `at ${LETTERS[parameter]} = ${x(run)}`
        const growth = first === last ? '' : `, and ${rough(last.cpuMs / first.cpuMs)} times its own time ${at(first)}`
        return `${last.dataset}: ${at(last)}, FSSP takes ${rough(last.cpuMs / bssp.at(-1)!.cpuMs)} times BSSP's processor time${growth}.`
      }),
  }
}
