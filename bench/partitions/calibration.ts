/** Fits an engine's `fixedCosts` to the processor times that `skyline bench partitions` stored. */
import {readFileSync} from 'node:fs'
import {mean} from '../../experiments/experiment.js'
import {work} from '../../src/search/partitions/cost-model.js'
import {engineModel, type FixedCosts} from '../../src/search/partitions/engine-model.js'

interface Run {
  seed: number
  n: number
  m: number
  partitions: number
  merge: 'lazy' | 'eager'
  cpuMs: number
}

/** From 1 to a million, ten to a decade. */
const CANDIDATES = Array.from({length: 61}, (_, step) => Number((10 ** (step / 10)).toPrecision(2)))

/** Each run is taken against the whole query on its own table, so that a table with a large skyline counts no more. */
export function calibrate(path: string): object {
  const {runs} = JSON.parse(readFileSync(path, 'utf8')) as {runs: Run[]}
  const wholeOf = ({seed, n, m}: Run) =>
    runs.find(run => run.partitions === 1 && run.seed === seed && run.n === n && run.m === m)!
  const partitioned = runs.filter(run => run.partitions > 1)

  function errorOf(costs: FixedCosts): number {
    const misses = partitioned.map(run => {
      const model = engineModel(costs, {columns: run.m, band: 1, merge: run.merge})
      const modelled = work(model, run.n, Math.log2(run.partitions)) / work(model, run.n, 0)
      return Math.log(run.cpuMs / wholeOf(run).cpuMs / modelled) ** 2
    })
    return Math.sqrt(mean(misses))
  }

  const fits = CANDIDATES.flatMap(perTask =>
    CANDIDATES.map(perRound => ({perTask, perRound, error: errorOf({perTask, perRound})})),
  )
  return {runs: partitioned.length, ...fits.reduce((best, fit) => (fit.error < best.error ? fit : best))}
}
