/** Runs one query through all four parties, checks its answer, and times each task from the states that C1 reports. */
import {skyline, type SkylineOptions} from '../../api/index.js'
import type {Observation} from '../../src/parties/observation.js'
import {generateCsv} from '../../src/synthetic/generate.js'

export type Point = number[]

export function independent(n: number, m: number, seed: number): Point[] {
  // The paper's l = 20 holds three squares of 8 bits.
  return [...generateCsv({dist: 'inde', n, m, bits: 8, seed})].slice(1).map(line => line.split(',').map(Number))
}

export function plainSkyline(points: Point[]): Point[] {
  const dominates = (a: Point, b: Point) => a.every((x, j) => x <= b[j]!) && a.some((x, j) => x < b[j]!)
  const found: Point[] = []
  const sum = (point: Point) => point.reduce((a, b) => a + b)
  for (const point of points.toSorted((a, b) => sum(a) - sum(b))) {
    if (!found.some(other => dominates(other, point))) found.push(point)
  }
  return found
}

export const tableOf = (points: Point[]) => points.map(point => Object.fromEntries(point.map((x, j) => [`x${j}`, x])))
export const leastIn = (points: Point[]) => ({min: points[0]!.map((_, j) => `x${j}`)})

export interface TimedTask {
  rows: number
  rounds: number
  ms: number
  /** The tasks whose results it merges. */
  inputs: TimedTask[]
}

/** The tasks come in the order in which they ended. Their times mean something only on one thread. */
export async function timedQuery(points: Point[], options: SkylineOptions & {partitions: number}) {
  const tasks: TimedTask[] = []
  const open = new Map<string, TimedTask>()
  let unmerged: TimedTask[] = []

  function observer(seen: Observation): void {
    if (seen.type !== 'state' || seen.party !== 'c1' || seen.actor.includes('/dealing')) return
    if (seen.machine === 'dispatch' && seen.state === 'lookingForWorkers') {
      const rows = unmerged.reduce((sum, {rounds}) => sum + rounds, 0)
      const isMerge = open.size >= options.partitions
      open.set(seen.actor, {
        rows: isMerge ? rows : points.length / options.partitions,
        rounds: 0,
        ms: 0,
        inputs: unmerged,
      })
      unmerged = []
    } else if (seen.machine === 'c1Task' && ['connecting', 'done'].includes(seen.state)) {
      const parent = seen.actor.slice(0, seen.actor.lastIndexOf('/'))
      if (!open.has(parent)) open.set(parent, {rows: points.length, rounds: 0, ms: 0, inputs: []})
      const task = open.get(parent)!
      task.ms = seen.time - task.ms
      task.rounds = seen.counts['rounds']!
      if (seen.state === 'done') for (const list of [tasks, unmerged]) list.push(task)
    }
  }

  const cpuBefore = process.cpuUsage()
  const {rows, stats} = await skyline(tableOf(points), {...leastIn(points), allowWeakKey: true, ...options, observer})
  const {user, system} = process.cpuUsage(cpuBefore)
  const spelt = (found: unknown[][]) => found.map(String).sort().join(' ')
  if (spelt(rows.map(({values}) => Object.values(values))) !== spelt(plainSkyline(points)))
    throw new Error('Wrong answer')
  return {...stats, cpuMs: (user + system) / 1000, timed: tasks}
}

export const visitsOf = (tasks: readonly Pick<TimedTask, 'rows' | 'rounds'>[]) =>
  tasks.reduce((sum, {rows, rounds}) => sum + rows * rounds, 0)

/** When the last task would end, if each went to the first free worker as soon as its inputs were done. */
export function makespan(tasks: readonly TimedTask[], workers: number): number {
  const free = Array<number>(Math.min(workers, tasks.length)).fill(0)
  const ends = new Map<TimedTask, number>()
  const readyAt = ({inputs}: TimedTask) => Math.max(0, ...inputs.map(input => ends.get(input) ?? Infinity))
  while (ends.size < tasks.length) {
    const next = tasks.filter(task => !ends.has(task)).reduce((a, b) => (readyAt(b) < readyAt(a) ? b : a))
    free.sort((a, b) => a - b)
    ends.set(next, (free[0] = Math.max(free[0]!, readyAt(next)) + next.ms))
  }
  return Math.max(...free)
}
