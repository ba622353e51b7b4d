/**
 * A deployment under load: 8 clients at once, against C1 and C2 as real processes around a real broker. It checks every
 * answer against a plaintext skyline, and follows the servers' memory over 200 queries.
 *
 *     npm run build && npx tsx bench/many-clients.ts
 */
import {execFileSync} from 'node:child_process'
import {mkdtempSync, rmSync} from 'node:fs'
import {tmpdir} from 'node:os'
import {join} from 'node:path'
import {plainSkyline} from '../experiments/plain-skyline.js'
import {generateCsv} from '../src/table/synthetic/generate.js'
import {brokeredDeployment, type Launched} from '../test/support/processes.js'

const [CLIENTS, QUERIES, ROWS] = [8, Number(process.argv[2] ?? 200), 1000]
const WAVES_TO_A_LINE = 5

const lines = [...generateCsv({dist: 'inde', n: ROWS, m: 2})]
const points = lines.slice(1).map(line => line.split(',').map(Number))

const rightAnswer = (query: readonly number[]) =>
  plainSkyline(points.map(point => point.map((value, column) => BigInt(Math.abs(value - query[column]!)))))

const residentMb = ({child}: Launched) =>
  Math.round(Number(execFileSync('ps', ['-o', 'rss=', '-p', `${child.pid}`])) / 1024)

const folder = mkdtempSync(join(tmpdir(), 'skyline-bench-'))
const names = Array.from({length: CLIENTS}, (_, i) => `client${i + 1}`)
const {owner, cards, clients, serve, stop} = await brokeredDeployment(folder, names, {key: {}})
try {
  const [c1, c2] = await Promise.all([serve('c1'), serve('c2')])
  await owner.upload(Buffer.from(lines.join('')), {table: 'points'})
  for (const card of cards) await owner.grant(card, {table: 'points', budget: 'unlimited'})

  const report: object[] = []
  let [asked, right, seconds] = [0, 0, 0]
  while (asked < QUERIES) {
    const queries = clients.map(() => [(++asked * 7919) % 2 ** 16, (asked * 104_729) % 2 ** 16] as const)
    const start = performance.now()
    const answers = await Promise.all(queries.map(([x1, x2], i) => clients[i]!.query('points', {near: {x1, x2}})))
    seconds += (performance.now() - start) / 1000
    right += answers.filter(({rows}, i) => String(rows.map(({row}) => row)) === String(rightAnswer(queries[i]!))).length
    if (asked === CLIENTS || asked % (CLIENTS * WAVES_TO_A_LINE) === 0) {
      report.push({
        queries: asked,
        right,
        seconds: Number(seconds.toFixed(1)),
        'C1, MB': residentMb(c1),
        'C2, MB': residentMb(c2),
      })
    }
  }
  console.log(`${CLIENTS} clients at once, ${ROWS} x 2 independent rows, shares engine, 2048-bit key`)
  console.table(report)
  process.exitCode = right === asked ? 0 : 1
} finally {
  await stop()
  rmSync(folder, {recursive: true, force: true})
}
