/**
 * What `skyline bench partitions` does not time, on the paper's setting of 512 x 3 independent rows.
 *
 *     npx tsx bench/partitions.ts model           the work of each count, by the paper's W(v) and counted in plaintext
 *     npx tsx bench/partitions.ts broker          what one busy worker costs the broker
 *     npx tsx bench/partitions.ts fit FILE.json   an engine's fixed costs, from the results of that experiment
 */
import {synthetic, type Sample} from '../experiments/datasets.js'
import {plainSkyline} from '../experiments/plain-skyline.js'
import {paperModel, work} from '../src/search/partitions/cost-model.js'
import {brokerLoad} from './partitions/broker-load.js'
import {calibrate} from './partitions/calibration.js'

const [ROWS, COLUMNS, TABLES] = [512, 3, 200]
const COUNTS = [1, 2, 4, 8, 16, 32, 64]
const PAPER = paperModel(COLUMNS, 20)

const ratio = (a: number, b: number) => Number((a / b).toFixed(2))

/** Rows times rounds over all tasks, if results are merged in pairs or all at once. */
function plainVisits({rows: points}: Sample, count: number, inPairs: boolean): number {
  let layer = Array.from({length: count}, (_, i) => points.filter((_, row) => row % count === i))
  let visits = 0
  for (;;) {
    const results = layer.map(rows => plainSkyline(rows).map(number => rows[number - 1]!))
    visits += layer.reduce((sum, rows, i) => sum + rows.length * results[i]!.length, 0)
    if (layer.length === 1) return visits
    const atOnce = inPairs ? 2 : layer.length
    layer = Array.from({length: layer.length / atOnce}, (_, i) => results.slice(i * atOnce, (i + 1) * atOnce).flat())
  }
}

function model(): void {
  const tables = Array.from({length: TABLES}, (_, seed) => synthetic('inde', {seed: seed + 1}).sample(ROWS, COLUMNS))
  const [paired, atOnce] = [true, false].map(inPairs =>
    COUNTS.map(count => tables.reduce((sum, sample) => sum + plainVisits(sample, count, inPairs), 0)),
  )
  console.log(
    `Less work than with no partitions: by the paper's W(v), and counted in plaintext on ${tables.length} tables`,
  )
  console.table(
    COUNTS.map((partitions, v) => ({
      partitions,
      'W(0) / W(v)': ratio(work(PAPER, ROWS, 0), work(PAPER, ROWS, v)),
      'rows x rounds, merged in pairs': ratio(paired![0]!, paired![v]!),
      'merged at once': ratio(atOnce![0]!, atOnce![v]!),
    })),
  )
}

const [section, path] = process.argv.slice(2)
if (section === 'model') model()
else if (section === 'broker') console.log(await brokerLoad(synthetic('inde').sample(128, COLUMNS), 2))
else if (section === 'fit' && path) console.log(calibrate(path))
else throw new Error('Name one of: model, broker, fit FILE.json')
