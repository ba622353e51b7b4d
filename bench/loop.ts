/**
 * What changes the time of a query on the `shares` engine, as ratios taken in one run.
 *
 *     npm run build && npx tsx bench/loop.ts [broker] [text] [top] [kernels]
 */
import {startBroker} from '../test/support/broker.js'
import {inTurn, run, tableOf, uniformRows, type Table} from './run.js'

const REPEATS = Number(process.env['SKYLINE_REPEATS'] ?? 3)

const uniform = (n: number, m: number, text?: string) => tableOf(uniformRows(n, m), {text})
const ratio = (a: number, b: number) => (a / b).toFixed(2)
const cost = ({queryMs, bytes}: {queryMs: number; bytes: number}) =>
  `${(queryMs / 1000).toFixed(2)} s, ${(bytes / 1e6).toFixed(1)} MB`

async function compare(label: string, table: Table, base: string[], other: string[]) {
  const [a, b] = await inTurn(
    REPEATS,
    () => run(table, base),
    () => run(table, other),
  )
  console.log(
    `${label}, k = ${a!.k}: ${cost(a!)}, ${a!.peakMb} MB peak; then ${cost(b!)}, ${b!.peakMb} MB peak; time x ${ratio(b!.queryMs, a!.queryMs)}`,
  )
}

const benchmarks: Record<string, () => Promise<void>> = {
  async broker() {
    const broker = await startBroker()
    try {
      await compare('10000 x 3, memory then NATS', uniform(10_000, 3), [], ['--nats', broker.url])
      await compare('100000 x 2, memory then NATS', uniform(100_000, 2), [], ['--nats', broker.url])
    } finally {
      await broker.stop()
    }
  },

  async text() {
    const tables = [uniform(10_000, 3), uniform(10_000, 3, 'x'.repeat(1000))]
    const [bare, wide] = await inTurn(REPEATS, ...tables.map(table => () => run(table)))
    console.log(
      `10000 x 3: ${cost(bare!)}; with 1 KB a row ${cost(wide!)}; time x ${ratio(wide!.queryMs, bare!.queryMs)}`,
    )
  },

  async top() {
    const table = uniform(100_000, 3)
    const nearest = {...table, flags: [...table.flags, '--top=10'], skyline: undefined}
    const [all, ten] = await inTurn(
      REPEATS,
      () => run(table),
      () => run(nearest),
    )
    const times = `time x ${ratio(ten!.queryMs, all!.queryMs)}, exchanges x ${ratio(ten!.exchanges, all!.exchanges)}`
    console.log(`100000 x 3: the skyline ${cost(all!)}; the ten nearest ${cost(ten!)}; ${times}`)
  },

  async kernels() {
    for (const table of [uniform(10_000, 3), uniform(100_000, 2)]) {
      const runOn = (kernels: string) => () => ((process.env['SKYLINE_KERNELS'] = kernels), run(table))
      const [wasm, native] = await inTurn(REPEATS, runOn('wasm'), runOn('native'))
      console.log(`${native!.n} rows: ${cost(native!)}; in WebAssembly time x ${ratio(wasm!.queryMs, native!.queryMs)}`)
    }
  },
}

for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(benchmarks)) {
  const benchmark = benchmarks[name]
  if (!benchmark) throw new Error(`No benchmark is called ${name}. There are: ${Object.keys(benchmarks).join(', ')}.`)
  await benchmark()
}
