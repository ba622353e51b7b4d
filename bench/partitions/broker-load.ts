/**
 * What one busy worker costs the broker and `c1 serve`, as real processes, and so how many workers either could feed.
 * It reads processor times from /proc, so it needs Linux and a broker that is not in a container.
 */
import {mkdtempSync, readFileSync, rmSync} from 'node:fs'
import {tmpdir} from 'node:os'
import {join} from 'node:path'
import type {Sample} from '../../experiments/datasets.js'
import {BIN, brokeredDeployment} from '../../test/support/processes.js'

const TICK_MS = 10
const GIGABIT_BYTES = 125e6

const read = (pid: number | string, file: string) => readFileSync(`/proc/${pid}/${file}`, 'utf8')

function cpuMs(pid: number | string): number {
  const fields = read(pid, 'stat').split(') ')[1]!.split(' ')
  return TICK_MS * (Number(fields[11]) + Number(fields[12]))
}

export async function brokerLoad({goals, rows}: Sample, partitions: number): Promise<object> {
  const names = goals.map(({name}) => name)
  const table = rows.map(row => Object.fromEntries(names.map((name, j) => [name, String(row[j])])))
  const folder = mkdtempSync(join(tmpdir(), 'skyline-bench-'))
  const {owner, cards, clients, home, start, serve, stop} = await brokeredDeployment(folder, ['client'])
  try {
    const children = read(process.pid, `task/${process.pid}/children`).trim().split(' ')
    const broker = children.find(pid => read(pid, 'comm').startsWith('nats-server'))!
    const [c1] = await Promise.all([
      serve('c1'),
      serve('c2', '--threads', '1'),
      start([BIN, 'c1', 'worker', '--threads', '1', '--home', home('c1')]),
    ])
    await owner.upload(table, {table: 'points', engine: 'paillier', allow: ['partitioned'], minPartition: 1})
    await owner.grant(cards[0]!, {table: 'points', budget: 'unlimited'})

    const [brokerBefore, c1Before] = [cpuMs(broker), cpuMs(c1.child.pid!)]
    const {stats} = await clients[0]!.query('points', {min: names, partitions})
    const [brokerMs, c1Ms] = [cpuMs(broker) - brokerBefore, cpuMs(c1.child.pid!) - c1Before]
    const bytesPerSecond = (1000 * stats.bytes) / stats.queryMs
    return {
      partitions,
      'one worker, ms': stats.queryMs,
      'messages a second': Math.round((1000 * stats.messages) / stats.queryMs),
      'MB a second': Number((bytesPerSecond / 1e6).toFixed(1)),
      "broker's CPU, ms": brokerMs,
      "c1 serve's CPU, ms": c1Ms,
      "projected: workers that fill one of the broker's cores": Math.round(stats.queryMs / brokerMs),
      'projected: workers that fill 1 Gbit/s at the broker': Math.round(GIGABIT_BYTES / bytesPerSecond),
      "projected: workers that fill c1 serve's thread": Math.round(stats.queryMs / c1Ms),
    }
  } finally {
    await stop()
    rmSync(folder, {recursive: true, force: true})
  }
}
