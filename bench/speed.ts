/**
 * The `shares` engine beside a peer and beside an earlier build, near and far, as ratios taken in one run.
 *
 *     npm run build && npx tsx bench/speed.ts [PATTERN]
 *
 * PATTERN picks rows by their label. Far is a round trip of 40 ms at a gigabit, through a broker. Three settings add to it:
 * - SKYLINE_PEER, a command that takes a CSV file, a port to listen on and a port to connect to. It prints a line of JSON
 *   for each of its parties, with its seconds as `total` and its bytes as `sent`.
 * - SKYLINE_BASELINE, the folder of another build.
 * - SKYLINE_DATA, a folder with winequality-red.csv (Cortez et al., 2009) and diamonds.csv (from ggplot2).
 */
import {exec} from 'node:child_process'
import {join} from 'node:path'
import {promisify} from 'node:util'
import {generateCsv} from '../src/table/synthetic/generate.js'
import {startBroker} from '../test/support/broker.js'
import {freePort} from '../test/support/ports.js'
import {startLink} from '../test/support/link.js'
import {inTurn, run, tableOf, uniformRows, type Table} from './run.js'

const {SKYLINE_PEER: PEER, SKYLINE_BASELINE: BASELINE, SKYLINE_DATA: DATA, SKYLINE_REPEATS: REPEATS = 3} = process.env
const [ROUND_TRIP_MS, MBIT] = [40, 1000]

const uniform = (n: number, m: number) => () => tableOf(uniformRows(n, m))
const real = (file: string, flags: string[]) => DATA && (() => ({file: join(DATA, file), flags}))
const wines = real('winequality-red.csv', [
  '--max=quality',
  '--max=alcohol',
  '--max=sulphates',
  '--min=volatile acidity',
  '--min=chlorides',
])
const diamonds = real('diamonds.csv', ['--min=price', '--max=carat'])
const patients = () => ({file: 'examples/patients.csv', flags: ['--near=age=41', '--near=trestbps=125']})

/** The columns pull against each other as seen from the origin. */
function antiCorrelated() {
  const lines = [...generateCsv({dist: 'anti', n: 30_000, m: 3})].slice(1)
  return tableOf(
    lines.map(line => line.split(',').map(Number)),
    {centre: 0},
  )
}

const BOTH = ['near', 'far']
const ROWS = [
  {name: '1,000 x 2', table: uniform(1000, 2), links: BOTH, against: 'peer'},
  {name: '10,000 x 3', table: uniform(10_000, 3), links: BOTH, against: 'peer'},
  {name: '100,000 x 2', table: uniform(100_000, 2), links: BOTH, against: 'peer'},
  {name: '1,000,000 x 2', table: uniform(1_000_000, 2), links: ['near']},
  {name: 'wines', table: wines, links: BOTH, against: 'baseline'},
  {name: 'four rows, the whole process', table: patients, links: ['near'], against: 'baseline', time: 'wallMs'},
  ...[
    {name: 'diamonds', table: diamonds, links: BOTH, against: 'baseline'},
    {name: '10,000 x 3', table: uniform(10_000, 3), links: BOTH, against: 'peer'},
    {name: '30,000 x 3, anti-correlated', table: antiCorrelated, links: ['near'], against: 'baseline'},
    {name: '100,000 x 3', table: uniform(100_000, 3), links: ['near']},
    {name: '1,000,000 x 3', table: uniform(1_000_000, 3), links: ['near'], against: 'baseline'},
    {name: '5,000,000 x 3', table: uniform(5_000_000, 3), links: ['near']},
  ].map(row => ({...row, protocol: 'pruned'})),
]

const broker = await startBroker()
/** A message between two parties crosses this link twice. */
const farBroker = await startLink(broker.url, {mbitPerSecond: MBIT, oneWayMs: ROUND_TRIP_MS / 4})

async function runPeer({file}: Table, link: string) {
  const port = await freePort()
  const far =
    link === 'far'
      ? await startLink(`tcp://127.0.0.1:${port}`, {mbitPerSecond: MBIT, oneWayMs: ROUND_TRIP_MS / 2})
      : undefined
  const {stdout} = await promisify(exec)(`${PEER} ${file} ${port} ${far ? new URL(far.url).port : port}`).finally(() =>
    far?.stop(),
  )
  const parties = stdout
    .trim()
    .split('\n')
    .map(line => JSON.parse(line) as {total: number; sent: number})
  return {
    queryMs: 1000 * Math.max(...parties.map(({total}) => total)),
    bytes: parties.reduce((sum, {sent}) => sum + sent, 0),
  }
}

const print = (cells: unknown[]) => console.log(`| ${cells.join(' | ')} |`)
print(['query', 'k', 'seconds', 'MB', 'exchanges', 'peak MB', 'against', 'its seconds', 'its MB', 'time', 'bytes'])
try {
  for (const {name, table: make, links, against, protocol = 'fssp', time = 'queryMs'} of ROWS) {
    for (const link of links) {
      const label = `${protocol}, ${name}, ${link}`
      if (!make || !new RegExp(process.argv[2] ?? '').test(label)) continue
      const table: Table = make()
      const flags = ['--protocol', protocol, ...(link === 'far' ? ['--nats', farBroker.url] : [])]
      const others = [
        ...(against === 'peer' && PEER ? [() => runPeer(table, link)] : []),
        ...(against === 'baseline' && BASELINE ? [() => run(table, flags, BASELINE)] : []),
      ]
      const [ours, theirs] = await inTurn(Number(REPEATS), () => run(table, flags), ...others)
      const costOf = result => [(result[time] / 1000).toFixed(2), (result.bytes / 1e6).toFixed(1)]
      const ratios = theirs && [(ours[time] / theirs[time]).toFixed(3), (ours.bytes / theirs.bytes).toFixed(3)]
      print([
        label,
        ours.k,
        ...costOf(ours),
        ours.exchanges,
        ours.peakMb,
        ...(theirs ? [against, ...costOf(theirs), ...ratios] : []),
      ])
    }
  }
} finally {
  farBroker.stop()
  await broker.stop()
}
