/**
 * The processor time of one query on one shard and on several. Few cores cannot show the gain in time, but do show it in
 * the work of the busiest thread.
 *
 *     npm run build && npx tsx bench/shards.ts [ROWS [SHARDS...]]
 */
import {run, tableOf, uniformRows} from './run.js'

const [rows = 1_000_000, ...counts] = process.argv.slice(2).map(Number)
const table = tableOf(uniformRows(rows, 3))

console.log(`${rows} x 3, k = ${table.skyline!.length}\n`)
console.log(
  '| shards | all threads | of one shard | busiest thread | of one shard | time | bytes | exchanges | memory |',
)
console.log(`|${' --- |'.repeat(9)}`)
const seconds = (ms: number) => `${(ms / 1000).toFixed(1)} s`
const one = await run(table, ['--shards=1'])
for (const shards of [1, ...(counts.length > 0 ? counts : [2, 4, 8])]) {
  const stats = shards === 1 ? one : await run(table, [`--shards=${shards}`])
  const work = (['cpuMs', 'busiestCpuMs'] as const).flatMap(of => [
    seconds(stats[of]!),
    (stats[of]! / one[of]!).toFixed(2),
  ])
  const rest = [seconds(stats.queryMs), `${Math.round(stats.bytes / 1e6)} MB`, stats.exchanges, `${stats.peakMb} MB`]
  console.log(`| ${[shards, ...work, ...rest].join(' | ')} |`)
}
