/** The processor time that the other threads of this process spend while the servers answer a query under `run`. */
import {existsSync, readdirSync, readFileSync, readlinkSync} from 'node:fs'
import {basename} from 'node:path'

/** Node 20 tells no thread's time. Linux does, for as long as the thread lives. */
const THREADS = '/proc/self/task'
const SAMPLE_MS = 100

export interface CpuTimes {
  readonly cpuMs?: number
  readonly busiestCpuMs?: number
}

/** Where the system does not tell them, there are none. */
export async function withCpuTimes<Result>(work: () => Promise<Result>): Promise<[Result, CpuTimes]> {
  if (!existsSync('/proc/thread-self/schedstat')) return [await work(), {}]
  const [own, latest] = [basename(readlinkSync('/proc/thread-self')), new Map<string, number>()]
  const sample = () => {
    for (const thread of readdirSync(THREADS)) latest.set(thread, millisecondsOf(thread) ?? latest.get(thread) ?? 0)
  }
  sample()
  const [before, usage, timer] = [new Map(latest), process.cpuUsage(), setInterval(sample, SAMPLE_MS)]
  const result = await work().finally(() => clearInterval(timer))
  sample()
  const {user, system} = process.cpuUsage(usage)
  const spentBy = (thread: string) => latest.get(thread)! - (before.get(thread) ?? 0)
  const busiest = Math.max(0, ...[...latest.keys()].filter(thread => thread !== own).map(spentBy))
  const all = Math.max(busiest, (user + system) / 1000 - spentBy(own))
  return [result, {cpuMs: Math.round(all), busiestCpuMs: Math.round(busiest)}]
}

/** `undefined` if it has ended meanwhile. */
function millisecondsOf(thread: string): number | undefined {
  try {
    return parseInt(readFileSync(`${THREADS}/${thread}/schedstat`, 'latin1')) / 1e6
  } catch {
    return undefined
  }
}
