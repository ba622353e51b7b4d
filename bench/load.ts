/**
 * Fairness under load, with C1 and C2 as real processes around a real broker: a small query alone and beside a large
 * one, a burst of queries from several clients, a session's second query, and how soon a killed client's query stops.
 * Every small answer is checked against a plaintext skyline.
 *
 *     npm run build && npx tsx bench/load.ts [--large 1000000] [--small 200] [--queries 64] [--clients 8] [--runs 7]
 */
import {mkdtempSync, rmSync} from 'node:fs'
import {tmpdir} from 'node:os'
import {join} from 'node:path'
import {setTimeout as sleep} from 'node:timers/promises'
import {parseArgs} from 'node:util'
import {plainSkyline} from '../experiments/plain-skyline.js'
import {generateCsv} from '../src/table/synthetic/generate.js'
import {BIN, brokeredDeployment, launch, type Launched} from '../test/support/processes.js'

const DEFAULTS = {large: 1_000_000, small: 200, session: 300, queries: 64, clients: 8, runs: 7}
const flags = Object.fromEntries(Object.keys(DEFAULTS).map(name => [name, {type: 'string'} as const]))
const given = Object.entries(parseArgs({options: flags}).values).map(([name, value]) => [name, Number(value)])
const sizes: typeof DEFAULTS = {...DEFAULTS, ...Object.fromEntries(given)}

const folder = mkdtempSync(join(tmpdir(), 'skyline-bench-'))
const names = Array.from({length: Math.max(2, sizes.clients)}, (_, i) => `client${i + 1}`)
const {owner, cards, clients, home, serve, stop} = await brokeredDeployment(folder, names, {key: {}})

let wrong = 0

async function upload(table: string, n: number): Promise<string[]> {
  const lines = [...generateCsv({dist: 'inde', n, m: 2})]
  await owner.upload(Buffer.from(lines.join('')), {table})
  for (const card of cards) await owner.grant(card, {table, maxRows: n, budget: 'unlimited'})
  return lines
}

/** Uploads a table. What it returns asks the query of that number, checks the answer, and gives its milliseconds. */
async function checkedTable(table: string, n: number) {
  const points = (await upload(table, n)).slice(1).map(line => line.split(',').map(Number))
  return async (client: Pick<(typeof clients)[0], 'query'>, number: number) => {
    const near = [((number + 1) * 7919) % 2 ** 16, ((number + 1) * 104_729) % 2 ** 16] as const
    const start = performance.now()
    const {rows} = await client.query(table, {near: {x1: near[0], x2: near[1]}})
    const ms = performance.now() - start
    const right = plainSkyline(points.map(point => point.map((value, at) => BigInt(Math.abs(value - near[at]!)))))
    if (String(rows.map(({row}) => row)) !== String(right)) wrong++
    return ms
  }
}

async function metric(server: Launched, name: string): Promise<number> {
  const text = await (await fetch(`${/"url":"(.*?)"/.exec(server.output.stderr)![1]}/metrics`)).text()
  return Number(new RegExp(`^skyline_${name} (.*)`, 'm').exec(text)![1])
}

const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1]!
const report = (what: string, value: string) => console.log(`${what.padEnd(60)}${value}`)
const rows = (n: number) => `${n.toLocaleString('en-US')} rows`

try {
  const [c1] = await Promise.all([serve('c1', '--metrics', '0'), serve('c2')])
  const [small, middling] = [await checkedTable('small', sizes.small), await checkedTable('session', sizes.session)]
  const [asker, other] = [clients[0]!, clients[1]!]

  for (const when of ['just started', 'warm']) {
    const start = performance.now()
    const session = await asker.session()
    const first = performance.now() - start + (await middling(session, 0))
    const second = await middling(session, 0)
    await session.close()
    report(
      `a session's two queries on ${rows(sizes.session)}, servers ${when}`,
      `${first.toFixed(0)} and ${second.toFixed(0)} ms`,
    )
  }

  if (sizes.queries > 0) {
    const start = performance.now()
    const burst = Array.from({length: sizes.queries}, (_, i) => small(clients[i % sizes.clients]!, i))
    const ends = await Promise.allSettled(burst)
    const answered = ends.filter(({status}) => status === 'fulfilled').length
    const seconds = ((performance.now() - start) / 1000).toFixed(1)
    report(
      `${sizes.queries} queries at once from ${sizes.clients} clients`,
      `${answered} answered, ${wrong} wrong, in ${seconds} s`,
    )
    for (const reason of new Set(ends.flatMap(end => (end.status === 'rejected' ? String(end.reason) : []))))
      console.log(reason)
    wrong += sizes.queries - answered
  }

  if (sizes.large > 0) {
    await upload('large', sizes.large)
    const alone: number[] = []
    for (let run = 0; run < sizes.runs; run++) alone.push(await small(asker, run))
    const restingMb = (await metric(c1, 'process_resident_memory_bytes')) / 2 ** 20

    // Padding keeps the large query running for as long as it is needed.
    const running = (times: number) => c1.printed('"table":"large"', times)
    const ending = new AbortController()
    const long = {near: {x1: 30_000, x2: 30_000}, pad: 1000, signal: ending.signal}
    let isRunning = true
    const large = other
      .query('large', long)
      .finally(() => (isRunning = false))
      .catch(() => undefined)
    await running(1)
    const beside: number[] = []
    for (let run = 0; run < sizes.runs; run++) {
      await sleep(500)
      beside.push(await small(asker, run))
    }
    if (!isRunning) throw new Error('The large query ended before the small ones. Give --large more rows.')
    const workingMb = (await metric(c1, 'process_resident_memory_bytes')) / 2 ** 20
    ending.abort()
    await large
    const ratios = beside.map((ms, run) => ms / alone[run]!)
    report(`${rows(sizes.small)} alone, median`, `${median(alone).toFixed(0)} ms`)
    report(`the same beside a query on ${rows(sizes.large)}, median`, `${median(beside).toFixed(0)} ms`)
    report('the ratio in each run', ratios.map(ratio => ratio.toFixed(1)).join(', '))
    report("C1's resident memory, before and beside it", `${restingMb.toFixed(0)} and ${workingMb.toFixed(0)} MB`)

    const doomed = launch([
      BIN,
      'client',
      'query',
      'large',
      '--min',
      'x1',
      '--min',
      'x2',
      '--pad',
      '1000',
      '--home',
      home(names[1]!),
    ])
    await running(2)
    await sleep(1000)
    await doomed.kill()
    const killedAt = performance.now()
    let idleSince = killedAt
    for (let used = 0; performance.now() - idleSince < 1000; await sleep(200)) {
      const before = used
      used = await metric(c1, 'process_cpu_seconds_total')
      if (used - before > 0.05) idleSince = performance.now()
    }
    report('C1 computes on after a client is killed for', `${((idleSince - killedAt) / 1000).toFixed(1)} s`)
  }
  process.exitCode = wrong === 0 ? 0 : 1
} finally {
  await stop()
  rmSync(folder, {recursive: true, force: true})
}
