/**
 * The `shares` engine beside a peer and beside an earlier build, near and far, as ratios taken in one run.
 *
 *     npm run build && npx tsx bench/speed.ts [PATTERN]
 *
 * PATTERN picks rows by their label: `target` picks those that have one, and `pruned` that mode beside the default. Every
 * answer is checked against a plaintext skyline. SKYLINE_REPEATS is the runs of which the median is taken.
 * Far is a round trip of 40 ms at a gigabit, through a broker. Three settings add to it:
 * - SKYLINE_PEER, a command that takes a CSV file, a port to listen on and a port to connect to. It prints a line of JSON
 *   for each of its parties, with its seconds as `total`, its bytes as `sent`, and the size of its answer as `k`.
 * - SKYLINE_BASELINE, the folder of another build.
 * - SKYLINE_DATA, a folder with winequality-red.csv (Cortez et al., 2009) and diamonds.csv (from ggplot2).
 */
import {exec} from 'node:child_process'
import {join} from 'node:path'
import {promisify} from 'node:util'
import {startBroker} from '../test/support/broker.js'
import {freePort} from '../test/support/ports.js'
import {startLink} from '../test/support/link.js'
import {inTurn, questionOn, run, tableOf, uniformRows, type Table} from './run.js'

const {SKYLINE_PEER: PEER, SKYLINE_BASELINE: BASELINE, SKYLINE_DATA: DATA, SKYLINE_REPEATS: REPEATS = 3} = process.env
const [ROUND_TRIP_MS, MBIT] = [40, 1000]

const uniform = (n: number, m: number) => () => tableOf(uniformRows(n, m))
const real = (file: string, question: Record<string, string[]>) =>
  DATA && (() => questionOn(join(DATA, file), question))
const wines = real('winequality-red.csv', {
  max: ['quality', 'alcohol', 'sulphates'],
  min: ['volatile acidity', 'chlorides'],
})
const diamonds = (...by: string[]) => real('diamonds.csv', {min: ['price'], max: ['carat'], by})
const patients = () => ({
  file: 'examples/patients.csv',
  flags: ['--near=age=41', '--near=trestbps=125'],
  skyline: [1, 2],
})

/** Uniform rows, drawn onto a shell of this depth, so that their columns pull against each other as seen from the origin. */
const antiCorrelated =
  (n: number, m: number, {from, depth}: {from: number; depth: number}) =>
  () => {
    const rows = uniformRows(n, m + 1).map(draws => {
      const [cells, level] = [draws.slice(0, m), from + Math.floor((draws[m]! * depth) / 2 ** 16)]
      const total = cells.reduce((sum, cell) => sum + cell, 1)
      return cells.map(cell => Math.floor((cell * level) / total))
    })
    return tableOf(rows, {centre: 0})
  }

const [THIN, THICK] = [
  {from: 58_000, depth: 2 ** 12},
  {from: 30_000, depth: 2 ** 15},
]

const TABLES = {
  '1,000 x 2': uniform(1000, 2),
  '10,000 x 3': uniform(10_000, 3),
  '100,000 x 2': uniform(100_000, 2),
  '100,000 x 3': uniform(100_000, 3),
  '1,000,000 x 2': uniform(1_000_000, 2),
  '1,000,000 x 3': uniform(1_000_000, 3),
  '5,000,000 x 3': uniform(5_000_000, 3),
  diamonds: diamonds(),
  'diamonds by cut': diamonds('cut'),
  'anti-correlated 30,000 x 2': antiCorrelated(30_000, 2, THIN),
  'anti-correlated 10,000 x 3': antiCorrelated(10_000, 3, THICK),
  'anti-correlated 30,000 x 3': antiCorrelated(30_000, 3, THICK),
  wines,
  'four rows, the whole process': patients,
}

type Row = [name: keyof typeof TABLES, link: 'near' | 'far', against?: 'peer' | 'baseline' | 'default', target?: number]

/** A target is the most that the ratio of the times should be. */
const DEFAULT_MODE: Row[] = [
  ['10,000 x 3', 'near', 'peer', 0.25],
  ['100,000 x 2', 'near', 'peer', 0.22],
  ['10,000 x 3', 'far', 'peer', 0.9],
  ['100,000 x 2', 'far', 'peer', 0.3],
  ['1,000 x 2', 'far', 'peer', 3],
  ['diamonds', 'near', 'baseline', 0.5],
  ['diamonds by cut', 'near', 'baseline', 0.12],
  ['anti-correlated 30,000 x 2', 'near', 'baseline', 0.06],
  ['anti-correlated 10,000 x 3', 'near', 'baseline', 0.7],
  ['10,000 x 3', 'near', 'baseline'],
  ['100,000 x 2', 'near', 'baseline'],
  ['1,000 x 2', 'near', 'peer'],
  ['1,000,000 x 2', 'near'],
  ['wines', 'near', 'baseline'],
  ['wines', 'far', 'baseline'],
  ['four rows, the whole process', 'near', 'baseline'],
]

const PRUNED_MODE: Row[] = [
  ['10,000 x 3', 'near', 'default'],
  ['10,000 x 3', 'far', 'default'],
  ['100,000 x 2', 'near', 'default'],
  ['100,000 x 2', 'far', 'default'],
  ['100,000 x 3', 'near', 'default'],
  ['diamonds', 'near', 'default'],
  ['diamonds', 'far', 'default'],
  ['diamonds by cut', 'near', 'default'],
  ['anti-correlated 30,000 x 2', 'near', 'default'],
  ['anti-correlated 10,000 x 3', 'near', 'default'],
  ['anti-correlated 30,000 x 3', 'near', 'default'],
  ['1,000,000 x 3', 'near', 'baseline'],
  ['5,000,000 x 3', 'near'],
]

const broker = await startBroker()
/** A message between two parties crosses this link twice. */
const farBroker = await startLink(broker.url, {mbitPerSecond: MBIT, oneWayMs: ROUND_TRIP_MS / 4})

async function runPeer({file, skyline}: Table, link: string) {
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
    .map(line => JSON.parse(line) as {total: number; sent: number; k: number; ok?: boolean})
  if (parties.some(({k, ok}) => k !== skyline!.length || ok === false)) throw new Error(`The peer is wrong on ${file}`)
  return {
    queryMs: 1000 * Math.max(...parties.map(({total}) => total)),
    bytes: parties.reduce((sum, {sent}) => sum + sent, 0),
  }
}

const print = (cells: unknown[]) => console.log(`| ${cells.join(' | ')} |`)
print([
  'query',
  'k',
  'seconds',
  'MB',
  'exchanges',
  'peak MB',
  'against',
  'its seconds',
  'its MB',
  'time',
  'bytes',
  'target',
])
try {
  for (const [protocol, rows] of Object.entries({fssp: DEFAULT_MODE, pruned: PRUNED_MODE})) {
    for (const [name, link, against, target] of rows) {
      const [label, make] = [`${protocol}, ${name}, ${link}`, TABLES[name]]
      if (!make || !new RegExp(process.argv[2] ?? '').test(target ? `${label}, target` : label)) continue
      const [table, time] = [make() as Table, make === patients ? 'wallMs' : 'queryMs']
      const overLink = link === 'far' ? ['--nats', farBroker.url] : []
      const flags = ['--protocol', protocol, ...overLink]
      const others = {
        peer: PEER && (() => runPeer(table, link)),
        baseline: BASELINE && (() => run(table, flags, BASELINE)),
        default: () => run(table, overLink),
      }
      const [ours, theirs] = await inTurn(
        Number(REPEATS),
        () => run(table, flags),
        ...[others[against]].filter(Boolean),
      )
      const costOf = result => [(result[time] / 1000).toFixed(2), (result.bytes / 1e6).toFixed(1)]
      const ratios = theirs && [(ours[time] / theirs[time]).toFixed(3), (ours.bytes / theirs.bytes).toFixed(3)]
      const verdict = theirs && target ? `${target}: ${ours[time] / theirs[time] <= target ? 'met' : 'missed'}` : ''
      const compared = theirs ? [against, ...costOf(theirs), ...ratios, verdict] : []
      print([label, ours.k, ...costOf(ours), ours.exchanges, ours.peakMb, ...compared])
    }
  }
} finally {
  farBroker.stop()
  await broker.stop()
}
