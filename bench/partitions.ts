/**
 * Partitioning on the paper's setting: 512 x 3 independent rows on the `paillier` engine, with the paper's 512-bit key.
 * That key is weak. It keeps each query under a minute.
 *
 *     npm run build && npx tsx bench/partitions.ts [model] [PARTITIONS/lazy|eager/THREADS ...] [broker] [full-key] [calibrate-ENGINE]
 *
 * The projection gives each worker one thread and a replica of its own, and replays the measured tasks on them.
 */
import {synthetic, type Sample} from '../experiments/datasets.js'
import {plainSkyline} from '../experiments/plain-skyline.js'
import {paperModel, work} from '../src/partitions/cost-model.js'
import {expectedSkyline} from '../src/partitions/engine-model.js'
import {brokerLoad} from './partitions/broker-load.js'
import {calibrate} from './partitions/calibration.js'
import {makespan, timedTasks, visitsOf} from './partitions/timed-tasks.js'

const [ROWS, COLUMNS, KEY_BITS] = [512, 3, 512]
const COUNTS = [1, 2, 4, 8, 16, 32, 64]
const WORKERS = [4, 8, 16, 32, 64, 128]
const USUAL = ['model', '1/lazy/1', '1/lazy/2', '2/lazy/1', '8/lazy/1', '8/lazy/2', '8/eager/1', '32/lazy/1', 'broker']
const PAPER = paperModel(COLUMNS, 20)

const tables = Array.from({length: 200}, (_, seed) => synthetic('inde', {seed: seed + 1}).sample(ROWS, COLUMNS))
/** Time goes with the size of the skyline, so one table stands for many only if its skyline has the expected size. */
const table = tables.find(({rows}) => plainSkyline(rows).length === Math.round(expectedSkyline(ROWS, COLUMNS)))!

const ratio = (a: number, b: number) => Number((a / b).toFixed(2))

/** Rows times rounds, over all tasks of eager merging. */
function plainVisits({rows: points}: Sample, count: number): number {
  let layer = Array.from({length: count}, (_, i) => points.filter((_, row) => row % count === i))
  let visits = 0
  for (;;) {
    const results = layer.map(rows => plainSkyline(rows).map(number => rows[number - 1]!))
    visits += visitsOf(layer.map(({length: rows}, i) => ({rows, rounds: results[i]!.length})))
    if (layer.length === 1) return visits
    layer = Array.from({length: layer.length / 2}, (_, i) => [...results[2 * i]!, ...results[2 * i + 1]!])
  }
}

function model(): void {
  const visits = COUNTS.map(count => tables.reduce((sum, sample) => sum + plainVisits(sample, count), 0))
  console.log(
    `Less work than with no partitions: by the paper's W(v), and counted in plaintext on ${tables.length} tables`,
  )
  console.table(
    COUNTS.map((partitions, v) => ({
      partitions,
      'W(0) / W(v)': ratio(work(PAPER, ROWS, 0), work(PAPER, ROWS, v)),
      'rows x rounds': ratio(visits[0]!, visits[v]!),
    })),
  )
}

let wholeMs: number | undefined

/** @param setting partitions, merging and threads, such as `8/lazy/1` */
async function measure(setting: string): Promise<void> {
  const [, count, merge, threadCount] = /^(\d+)\/(lazy|eager)\/(\d+)$/.exec(setting) ?? []
  if (!merge)
    throw new Error(`"${setting}" is none of model, broker, full-key, calibrate-ENGINE and a setting such as 8/lazy/1`)
  const [partitions, threads] = [Number(count), Number(threadCount)]
  const options = {
    engine: 'paillier',
    keyBits: KEY_BITS,
    partitions,
    merge: merge as 'lazy' | 'eager',
    threads,
  } as const
  const {queryMs, cpuMs, tasks, rounds, bytes, timed} = await timedTasks('paillier', table, options)
  if (partitions === 1 && threads === 1) wholeMs = queryMs
  const time = (ms: number) => `${(ms / 1000).toFixed(1)} s${wholeMs ? ` (${ratio(wholeMs, ms)}x)` : ''}`
  // Each query is dealt afresh, so no two do quite the same work.
  const amount = `${tasks} tasks, ${rounds} rounds, ${threads === 1 ? `${visitsOf(timed)} rows x rounds, ` : ''}${Math.round(bytes / 1e6)} MB`
  console.log(`${setting}: ${time(queryMs)}; ${amount}; CPU with the upload ${(cpuMs / 1000).toFixed(1)} s`)
  if (threads > 1 || partitions === 1) return

  // What lies outside the tasks, such as dealing, stays serial.
  const projected = (workers: number) => time(queryMs - makespan(timed, 1) + makespan(timed, workers))
  console.log(
    `  critical path ${projected(Infinity)}, of which the last merge ${(timed.at(-1)!.ms / 1000).toFixed(1)} s`,
  )
  console.log(`  PROJECTED, not measured: ${WORKERS.map(n => `${n} workers ${projected(n)}`).join(', ')}`)
}

/** With a full-length key arithmetic outweighs the messages. The table is small, and this still takes minutes. */
async function fullKey(): Promise<void> {
  const sample = {...table, rows: table.rows.slice(0, 64)}
  for (const threads of [1, 2]) {
    for (const partitions of [1, 2]) {
      const {queryMs, cpuMs, rounds} = await timedTasks('paillier', sample, {keyBits: 2048, partitions, threads})
      const times = `${(queryMs / 1000).toFixed(1)} s; CPU with keys and upload ${(cpuMs / 1000).toFixed(1)} s`
      console.log(`64 rows, 2048-bit key, ${partitions}/lazy/${threads}: ${rounds} rounds, ${times}`)
    }
  }
}

const sections = new Map<string, () => unknown>([
  ['model', model],
  ['full-key', fullKey],
  ['broker', async () => console.log(await brokerLoad({...table, rows: table.rows.slice(0, 128)}, 2))],
  ['calibrate-paillier', async () => console.log(await calibrate('paillier', KEY_BITS))],
  ['calibrate-shares', async () => console.log(await calibrate('shares', KEY_BITS))],
])

console.log(`${ROWS} x ${COLUMNS} independent rows, seed ${tables.indexOf(table) + 1}, ${KEY_BITS}-bit key`)
for (const name of process.argv.length > 2 ? process.argv.slice(2) : USUAL) await (sections.get(name) ?? measure)(name)
