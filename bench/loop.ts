/**
 * The whole loop on the `shares` engine, as ratios taken in one run.
 *
 *     npm run build && npx tsx bench/loop.ts [peer] [broker] [distance] [scale] [text] [pruned] [million]
 *
 * If SKYLINE_PEER is set, `peer` times that command too. It is given a CSV file, and prints a line of JSON for each of
 * its parties, with its seconds as `total` and its bytes as `sent`.
 */
import {execSync} from 'node:child_process'
import {skyline} from 'secure-skyline'
import {generateCsv} from '../src/synthetic/generate.js'
import {MemoryTransport} from '../src/transport/memory.js'
import {startBroker} from '../test/support/broker.js'
import {delayed} from './delay.js'
import {checked, inTurn, run, tableOf, uniformRows, type Table} from './run.js'

const REPEATS = Number(process.env['SKYLINE_REPEATS'] ?? 3)
const PEER = process.env['SKYLINE_PEER']
const ROUND_TRIP_MS = 20

const uniform = (n: number, m: number, text?: string) => tableOf(uniformRows(n, m), {text})
const ratio = (a: number, b: number) => (a / b).toFixed(2)
const cost = ({queryMs, bytes}: {queryMs: number; bytes: number}) =>
  `${(queryMs / 1000).toFixed(2)} s, ${(bytes / 1e6).toFixed(1)} MB`

async function runPeer({file}: Table) {
  const lines = execSync(`${PEER} ${file}`, {encoding: 'utf8'}).trim().split('\n')
  const parties = lines.map(line => JSON.parse(line) as {total: number; sent: number})
  return {
    queryMs: 1000 * Math.max(...parties.map(({total}) => total)),
    bytes: parties.reduce((sum, {sent}) => sum + sent, 0),
  }
}

async function compare(label: string, table: Table, base: string[], other: string[], repeats = REPEATS) {
  const [a, b] = await inTurn(
    repeats,
    () => run(table, ...base),
    () => run(table, ...other),
  )
  console.log(
    `${label}, k = ${a!.k}: ${cost(a!)}, ${a!.peakMb} MB peak; then ${cost(b!)}, ${b!.peakMb} MB peak; time x ${ratio(b!.queryMs, a!.queryMs)}`,
  )
}

const benchmarks: Record<string, () => Promise<void>> = {
  async peer() {
    for (const [n, m] of [
      [1000, 2],
      [10_000, 3],
      [100_000, 2],
    ] as const) {
      const table = uniform(n, m)
      const [ours, theirs] = await inTurn(REPEATS, () => run(table), ...(PEER ? [() => runPeer(table)] : []))
      const against =
        theirs &&
        `; peer ${cost(theirs)}; time x ${ratio(ours!.queryMs, theirs.queryMs)}, bytes x ${ratio(ours!.bytes, theirs.bytes)}`
      console.log(`${n} x ${m}, k = ${table.skyline.length}: ${cost(ours!)}${against ?? ''}`)
    }
  },

  async broker() {
    const broker = await startBroker()
    try {
      await compare('10000 x 3, memory then NATS', uniform(10_000, 3), [], ['--nats', broker.url])
      await compare('100000 x 2, memory then NATS', uniform(100_000, 2), [], ['--nats', broker.url])
    } finally {
      await broker.stop()
    }
  },

  /** The client is as far from the servers as they are from each other. */
  async distance() {
    const table = uniform(1000, 2)
    const transport = delayed(new MemoryTransport(), ROUND_TRIP_MS / 2)
    const [far] = await inTurn(REPEATS, async () =>
      checked(await skyline(table.file, {near: table.near, transport}), table),
    )
    console.log(
      `1000 x 2 at ${ROUND_TRIP_MS} ms: ${cost(far!)}, ${Math.round(far!.queryMs / ROUND_TRIP_MS)} round trips`,
    )
  },

  async scale() {
    const tables = [10_000, 100_000, 1_000_000].map(n => uniform(n, 2))
    let last: number | undefined
    for (const stats of await inTurn(REPEATS, ...tables.map(table => () => run(table)))) {
      const perRound = stats.queryMs / (stats.rounds + 1)
      const growth = last ? `, x ${ratio(perRound, last)}` : ''
      console.log(
        `${stats.n} x 2, k = ${stats.k}: ${cost(stats)}, ${stats.peakMb} MB peak; ${Math.round(perRound)} ms a round${growth}`,
      )
      last = perRound
    }
  },

  async text() {
    const tables = [uniform(10_000, 3), uniform(10_000, 3, 'x'.repeat(1000))]
    const [bare, wide] = await inTurn(REPEATS, ...tables.map(table => () => run(table)))
    console.log(
      `10000 x 3: ${cost(bare!)}; with 1 KB a row ${cost(wide!)}; time x ${ratio(wide!.queryMs, bare!.queryMs)}`,
    )
  },

  async pruned() {
    const pruned = ['--protocol', 'pruned']
    await compare('30000 x 3 independent, pruned then fssp', uniform(30_000, 3), pruned, [])
    // The columns pull against each other as seen from the origin.
    const anti = [...generateCsv({dist: 'anti', n: 30_000, m: 3})].slice(1).map(line => line.split(',').map(Number))
    await compare('30000 x 3 anti-correlated, pruned then fssp', tableOf(anti, {centre: 0}), pruned, [], 1)
  },

  async million() {
    const stats = await run(uniform(1_000_000, 3), '--protocol', 'pruned')
    console.log(`1000000 x 3, pruned, k = ${stats.k}: ${cost(stats)}, ${stats.peakMb} MB peak`)
  },
}

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(benchmarks)) {
  const benchmark = benchmarks[name]
  if (!benchmark) throw new Error(`No benchmark is called ${name}. There are: ${Object.keys(benchmarks).join(', ')}.`)
  await benchmark()
}
