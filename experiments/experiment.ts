/** What an experiment is: a series of timed runs, and how to read them. */
import type {EngineName, MERGES} from '../src/search/query/choices.js'
import type {LineChart, Series} from '../src/show/plots/line-chart.js'
import type {CallOptions} from '../api/call-options.js'
import type {Dataset} from './datasets.js'
import type {Scale} from './scale.js'

/** What all experiments of one call share. */
export interface ExperimentContext extends CallOptions {
  readonly engine: EngineName
  /** Each party's, where an experiment does not vary them. */
  readonly threads: number
  readonly scale: Scale
  /** The ways of merging partitions to compare. */
  readonly merges: readonly (typeof MERGES)[number][]
  readonly datasets: readonly Dataset[]
}

export interface Point<Run> {
  /** All that sets this run apart from others of its experiment. A stored run that agrees with it can stand for it. */
  readonly setting: Partial<Run>
  /** Resolves once the answer has been checked. */
  run(): Promise<Run>
}

export interface Experiment<Run> {
  readonly title: string
  /** What is timed, and how. It is stored with the results. */
  readonly method: string
  /** The runs to make, in order. */
  points(context: ExperimentContext): Iterable<Point<Run>>
  /** The fields that the summary shows. */
  readonly shown: readonly (keyof Run & string)[]
  /** By name. An interrupted experiment has only its first runs, but at least one. */
  charts?(runs: readonly Run[]): Record<string, LineChart>
  /** Sentences on a complete experiment. */
  findings(runs: readonly Run[]): string[]
}

export const QUERY_TIME = {title: 'Query time (s)'}
export const CPU_TIME = {title: 'Processor time (s)'}

export const distinct = <Value>(values: readonly Value[]): Value[] => [...new Set(values)]

export const mean = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length

/** To three digits, which is more than one timing can tell. */
export const rough = (value: number): number => Number(value.toPrecision(3))

/** The mean of `ms` at each `x`, in seconds. */
export function seriesOf<Run>(
  name: string,
  runs: readonly Run[],
  x: (run: Run) => number,
  ms: (run: Run) => number,
): Series {
  const secondsAt = (at: number) => mean(runs.filter(run => x(run) === at).map(ms)) / 1000
  return {name, points: distinct(runs.map(x)).map(at => [at, secondsAt(at)])}
}
