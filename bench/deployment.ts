/**
 * One query under `run`, and in a deployment of real processes whose servers talk through the broker or over a socket.
 * Every answer is checked. Far is a round trip of 40 ms between any two parties, at a gigabit.
 *
 *     npm run build && npx tsx bench/deployment.ts [PATTERN]
 *
 * PATTERN picks rows by their label. A server that has just started is cold. Later queries find its code compiled.
 */
import {mkdtempSync, rmSync} from 'node:fs'
import {tmpdir} from 'node:os'
import {join} from 'node:path'
import {startLink} from '../test/support/link.js'
import {freePort} from '../test/support/ports.js'
import {brokeredDeployment, succeed} from '../test/support/processes.js'
import {inTurn, run, tableOf, uniformRows, type Table} from './run.js'

const REPEATS = Number(process.env['SKYLINE_REPEATS'] ?? 3)
const [ROUND_TRIP_MS, MBIT] = [40, 1000]
const SHAPES = [
  [1000, 2],
  [10_000, 3],
  [100_000, 2],
] as const

/** The milliseconds of the first query, and the median of later ones. */
async function deployed(table: Table, route: 'broker' | 'socket', isFar: boolean): Promise<[number, number]> {
  const folder = mkdtempSync(join(tmpdir(), 'skyline-bench-'))
  const stops: (() => unknown)[] = [() => rmSync(folder, {recursive: true, force: true})]
  async function through(url: string, oneWayMs: number): Promise<string> {
    if (!isFar) return url
    const link = await startLink(url, {mbitPerSecond: MBIT, oneWayMs})
    stops.push(link.stop)
    return link.url
  }
  try {
    // A message through the broker crosses two links.
    const parties = await brokeredDeployment(folder, ['lee'], {key: {}, route: url => through(url, ROUND_TRIP_MS / 4)})
    const {owner, cards, home, serve, stop} = parties
    stops.push(stop)
    const listen = `127.0.0.1:${await freePort()}`
    const direct = new URL(await through(`tcp://${listen}`, ROUND_TRIP_MS / 2)).host
    await serve('c2', ...(route === 'socket' ? ['--listen', listen] : []))
    await serve('c1', ...(route === 'socket' ? ['--direct', direct] : []))
    await owner.upload(table.file, {table: 'points'})
    await owner.grant(cards[0]!, {table: 'points', budget: 'unlimited'})

    async function ask(): Promise<{queryMs: number}> {
      const output = await succeed('client', 'query', 'points', ...table.flags, '--json', '--home', home('lee'))
      const {rows, stats} = JSON.parse(output) as {rows: {row: number}[]; stats: {queryMs: number}}
      if (String(rows.map(({row}) => row)) !== String(table.skyline)) throw new Error(`A wrong answer by ${route}`)
      return stats
    }
    return [(await ask()).queryMs, (await inTurn(REPEATS, ask))[0]!.queryMs]
  } finally {
    for (const stop of stops.reverse()) await stop()
  }
}

const print = (cells: unknown[]) => console.log(`| ${cells.join(' | ')} |`)
print(['query, in seconds', 'run', 'by broker, cold', 'later', 'by socket, cold', 'later'])
for (const [n, m] of SHAPES) {
  for (const link of ['near', 'far']) {
    const label = `${n.toLocaleString('en')} x ${m}, ${link}`
    if (!new RegExp(process.argv[2] ?? '').test(label)) continue
    const table = tableOf(uniformRows(n, m))
    const local = link === 'near' ? (await inTurn(REPEATS, () => run(table)))[0]!.queryMs : undefined
    const times = [
      local,
      ...(await deployed(table, 'broker', link === 'far')),
      ...(await deployed(table, 'socket', link === 'far')),
    ]
    print([label, ...times.map(ms => (ms === undefined ? '' : (ms / 1000).toFixed(2)))])
  }
}
