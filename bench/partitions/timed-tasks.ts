/** Times each task of a query from the states that C1 reports, and replays the tasks on more workers. */
import type {Sample} from '../../experiments/datasets.js'
import type {ExperimentContext} from '../../experiments/experiment.js'
import {timedQuery, type Variation} from '../../experiments/timed-query.js'
import type {EngineName} from '../../src/query/choices.js'
import type {Observation} from '../../src/parties/observation.js'

export interface TimedTask {
  rows: number
  rounds: number
  ms: number
  /** The tasks whose results it merges. */
  inputs: TimedTask[]
}

/** The tasks come in the order in which they ended. Their times and inputs are right only on one thread. */
export async function timedTasks(engine: EngineName, sample: Sample, options: Variation & {partitions: number}) {
  const tasks: TimedTask[] = []
  const open = new Map<string, TimedTask>()
  let unmerged: TimedTask[] = []

  function observer(seen: Observation): void {
    if (seen.type !== 'state' || seen.party !== 'c1' || seen.actor.includes('/dealing')) return
    if (seen.machine === 'dispatch' && seen.state === 'lookingForWorkers') {
      open.set(seen.actor, {rows: 0, rounds: 0, ms: 0, inputs: unmerged})
      unmerged = []
    } else if (seen.machine === 'c1Task') {
      const parent = seen.actor.slice(0, seen.actor.lastIndexOf('/'))
      const task = open.get(parent) ?? {rows: 0, rounds: 0, ms: 0, inputs: []}
      open.set(parent, task)
      if (seen.state === 'connecting') {
        task.ms = -seen.time
        // A merge is reported before the end of the task that set it off, and on one thread before the next one starts.
        unmerged.push(task)
      } else if (seen.state === 'done') {
        task.ms += seen.time
        task.rounds = seen.counts['rounds']!
        const merged = task.inputs.reduce((sum, {rounds}) => sum + rounds, 0)
        task.rows = task.inputs.length > 0 ? merged : sample.rows.length / options.partitions
        tasks.push(task)
      }
    }
  }

  const cpuBefore = process.cpuUsage()
  const stats = await timedQuery({engine, threads: 1} as ExperimentContext, sample, {...options, observer})
  const {user, system} = process.cpuUsage(cpuBefore)
  const fed = tasks.reduce((sum, {inputs}) => sum + inputs.length, 0)
  if (stats.threads === 1 && fed !== tasks.length - 1) throw new Error('A result went to no merge')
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
