/** Fits the fixed costs in src/partitions/engine-model.ts to the measured times of tasks of many sizes. */
import {synthetic} from '../../experiments/datasets.js'
import {timedTasks, type TimedTask} from './timed-tasks.js'

/** Rows and partitions. */
const QUERIES = {
  paillier: [
    [8, 4],
    [32, 4],
    [64, 2],
    [256, 2],
  ],
  shares: [
    [256, 16],
    [16_384, 16],
    [65_536, 4],
    [262_144, 2],
  ],
} as const

export async function calibrate(engine: keyof typeof QUERIES, keyBits: number): Promise<object> {
  const tasks: TimedTask[] = []
  for (const [rows, partitions] of QUERIES[engine]) {
    const {timed} = await timedTasks(engine, synthetic('inde').sample(rows, 3), {keyBits, partitions, merge: 'eager'})
    // The first tasks also start the threads and warm the compiler, which a query does once however it is split.
    tasks.push(...timed.slice(partitions / 2))
  }
  const terms = tasks.map(({rows, rounds, ms}) => [1, rounds, rows * rounds].map(term => term / ms))
  const costs = fitToOne(terms)
  const [perTask, perRound, visit] = costs as [number, number, number]
  const errors = terms.map(row => Math.abs(dot(row, costs) - 1)).sort((a, b) => a - b)
  return {
    engine,
    tasks: tasks.length,
    'a visit, us': Number((1000 * visit).toPrecision(3)),
    ...Object.fromEntries(
      Object.entries({perTask, perRound}).map(([name, ms]) => [name, Number((ms / visit).toPrecision(2))]),
    ),
    'median error, %': Math.round(100 * errors[errors.length >> 1]!),
  }
}

const dot = (a: number[], b: number[]) => a.reduce((sum, x, i) => sum + x * b[i]!, 0)

/** The weights, none negative, that bring each row's weighted sum closest to 1: least squares by coordinate descent. */
function fitToOne(rows: number[][]): number[] {
  const weights = rows[0]!.map(() => 0)
  const columns = weights.map((_, j) => rows.map(row => row[j]!))
  for (let sweep = 0; sweep < 5000; sweep++) {
    for (const [j, column] of columns.entries()) {
      const misses = rows.map(row => 1 - dot(row, weights))
      weights[j] = Math.max(0, weights[j]! + dot(column, misses) / dot(column, column))
    }
  }
  return weights
}
