/**
 * Pivots from a sample, and the rows that they rule out. Nothing here is opened.
 *
 * Each live row enters the sample by a secret coin of its own, and the sample is then shuffled. So the pivots, and how many
 * rows they leave, are distributed alike for every stored order.
 */
import {
  dominanceAmong,
  mapPlanes,
  noWorse,
  outsideBand,
  tilesOf,
  transposed,
  type Points,
} from '../../../mpc/circuits/all-pairs.js'
import {masked} from '../../../mpc/circuits/arithmetic.js'
import {
  joined,
  regrouped,
  spread,
  wordsFor,
  wordsOf,
  type Bits,
  type SharedBit,
  type Shares,
} from '../../../mpc/circuits/bits.js'
import {Compaction} from '../../../mpc/circuits/compaction.js'
import {depthOf} from '../../../mpc/circuits/cost.js'
import {countDown, countLanes, reaches} from '../../../mpc/circuits/counting.js'
import type {Gates} from '../../../mpc/circuits/gates.js'
import {oneHot} from '../../../mpc/circuits/one-hot.js'
import {toPlanes, toRecords} from '../../../mpc/circuits/records.js'
import {shuffled} from '../../../mpc/circuits/shuffle.js'
import {randomBytes} from '../../../mpc/crypto/random.js'
import {inLayer} from '../../kinds/layers/pivots.js'
import type {Problem} from '../shares/problem.js'
import type {Shape} from '../shares/shape.js'

/** The share of a sample's slots that is filled, on average. More than all of 512 are drawn less than once in 2^42 times. */
const FILL = 0.7

/** A sample's rows are ranked in 2^4 classes. */
const RANK_BITS = 4

/** A filter's matrix has at most this many entries at a time. */
const MOST_PAIRS = 2 ** 22

export interface Sample {
  /** An empty slot has the worst value in every column. */
  readonly points: Points
  /** The rows of the table that were drawn. */
  readonly drawn: Shares
}

/** Compaction leaves zeros in empty slots, so it moves complements: those come out as the worst values. */
async function compacted(gates: Gates, flags: Shares, {columns}: Points, most: number, count: number): Promise<Points> {
  const compaction = new Compaction(
    gates,
    flags,
    columns.flat().map(plane => gates.not(plane)),
  )
  await compaction.advanceTo(most)
  return {
    count,
    columns: regrouped(
      compaction.take(count).planes.map(plane => gates.not(plane)),
      columns,
    ),
  }
}

export async function drawSample(gates: Gates, {points, live}: Problem, slots: number): Promise<Sample> {
  const rate = (FILL * slots) / points.count
  const coins = Array.from(
    {length: depthOf(Math.ceil(1 / rate)) + 3},
    () => wordsOf(randomBytes(live.byteLength)) as Shares,
  )
  const drawn = await gates.and(live, gates.not(await reaches(gates, coins, Math.floor(rate * 2 ** coins.length))))
  const planes = (await compacted(gates, drawn, points, slots, slots)).columns.flat()
  const mixed = await shuffled(gates, toRecords(planes, slots))
  return {points: {count: slots, columns: regrouped(toPlanes(mixed, planes.length), points.columns)}, drawn}
}

/** The sample's own band, or its last layer, those that dominate most of it first, cut to `count`. */
export async function choosePivots(
  gates: Gates,
  {points, drawn}: Sample,
  {band, layers}: Pick<Shape, 'band' | 'layers'>,
  count: number,
): Promise<Points> {
  const [slots, words] = [points.count, wordsFor(points.count)]
  const candidates = async (dominance: Shares) =>
    layers > 1 ? inLayer(gates, dominance, slots, layers) : gates.not(await outsideBand(gates, dominance, words, band))
  const [dominance, fits] = await gates.together([
    () => dominanceAmong(gates, points),
    () => isBelow(gates, drawn, slots),
  ])
  const [isCandidate, classes] = await gates.together([
    // Rows that overflow the sample are added onto others. Such sums are no rows of the table, and must rule none out.
    async () => gates.and(fits, await candidates(dominance)),
    async () => {
      const score = await countDown(gates, transposed(dominance, slots), words)
      return (await oneHot(gates, [score.slice(depthOf(slots) - RANK_BITS, depthOf(slots))]))[0]!.reverse()
    },
  ])
  const ranked = joined(await masked(gates, isCandidate, classes))
  const copies = mapPlanes(points, classes.length * slots, plane => joined(classes.map(() => plane)))
  return compacted(gates, ranked, copies, slots, count)
}

/** Whether fewer lanes are set than a power of two. */
async function isBelow(gates: Gates, vector: Shares, bound: number): Promise<SharedBit> {
  const higher = (await countLanes(gates, vector)).slice(depthOf(bound))
  return ((await gates.all(higher.map(bit => spread(gates.notBit(bit), 4))))[0]! & 1) as SharedBit
}

/**
 * The live rows that fewer than `band` pivots are seen to dominate. Each pivot must be better in one column, in rotation,
 * which is cheaper than "in any". So equal rows never rule each other out, and some dominated rows stay for a later pass.
 */
export async function survivorsOf(
  gates: Gates,
  {shape, points, live}: Problem,
  pivots: Points,
  turn: number,
): Promise<Shares> {
  const outside = []
  for (const tile of tilesOf(points, MOST_PAIRS / 2 ** depthOf(pivots.count))) {
    const words = wordsFor(tile.count)
    const strictIn = (column: number) => {
      const entries = new Int32Array(pivots.count * words) as Bits
      for (let i = 0; i < pivots.count; i++) {
        if ((i + turn) % shape.distances === column) entries.fill(-1, i * words, (i + 1) * words)
      }
      return entries
    }
    outside.push(await outsideBand(gates, await noWorse(gates, pivots, tile, strictIn), words, shape.band))
  }
  return gates.and(live, gates.not(joined(outside)))
}
