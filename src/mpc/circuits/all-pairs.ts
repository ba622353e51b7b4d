/**
 * Dominance between all pairs of rows, in a number of exchanges that does not depend on the answer.
 *
 * A matrix is a stack of vectors, one for each row of one table, with a lane for each row of another. Let M be "no worse
 * in any column". Row i dominates row j just where M holds and its transpose does not.
 */
import type {LinkClass} from '../crypto/peer.js'
import {AnyLaneTest, anyLaneWork} from './any-lane.js'
import {atLeast, comparisonWork, masked, sum} from './arithmetic.js'
import {bitsFrom, joined, lanesFrom, regrouped, unstacked, wordsFor, type Bits, type Shares} from './bits.js'
import {depthOf, repeated, timeOf, type Work} from './cost.js'
import {anyDown, countDown, reaches} from './counting.js'
import {EachRow, Held} from './factors.js'
import type {Gates} from './gates.js'
import {toRecords} from './records.js'

/** Rows in bit planes, column by column. Less is better. */
export interface Points {
  readonly count: number
  readonly columns: readonly (readonly Shares[])[]
}

/** A matrix has at most this many rows and lanes, so that memory stays bounded. */
const TILE: Record<LinkClass, number> = {near: 1024, far: 2048}

export const mapPlanes = ({columns}: Points, count: number, change: (plane: Shares) => Shares): Points => ({
  count,
  columns: columns.map(planes => planes.map(change)),
})

export function* tilesOf(points: Points, most: number): Generator<Points> {
  const size = 128 * Math.ceil(points.count / Math.ceil(points.count / most) / 128)
  for (let first = 0; first < points.count; first += size) {
    const count = Math.min(size, points.count - first)
    yield mapPlanes(points, count, plane => lanesFrom(plane, first, count))
  }
}

/** Gives the rows that are not live the worst value in every column, with which they dominate nothing. */
export async function worstUnless(gates: Gates, live: Shares, points: Points): Promise<Points> {
  const complements = await masked(
    gates,
    live,
    points.columns.flat().map(plane => gates.not(plane)),
  )
  return {
    ...points,
    columns: regrouped(
      complements.map(plane => gates.not(plane)),
      points.columns,
    ),
  }
}

/** The work of `noWorse`, and of counting down its matrix. */
export function noWorseWork(link: LinkClass, widths: readonly number[], rows: number, lanes: number): Work[] {
  const width = Math.max(...widths)
  const pairs = rows * 32 * wordsFor(lanes)
  const bits = widths.reduce((sum, each) => sum + each, 0)
  return [
    comparisonWork(link, width, (pairs * bits) / width, true),
    {transfers: bits * lanes},
    {exchanges: depthOf(widths.length) + depthOf(rows), transfers: widths.length * pairs},
  ]
}

/** M for rows of `a` against rows of `b`. @param strictIn for a column, the entries where `a` must even be better */
export async function noWorse(
  gates: Gates,
  a: Points,
  b: Points,
  strictIn?: (column: number) => Bits,
): Promise<Shares> {
  const comparisons = b.columns.map((planes, j) => ({
    a: planes.map(plane => new Held(plane, a.count)),
    b: a.columns[j]!.map(plane => new EachRow(plane, a.count)),
    strictly: strictIn?.(j) ?? false,
  }))
  return gates.all(await atLeast(gates, comparisons, a.count * wordsFor(b.count)))
}

export const transposed = (matrix: Shares, lanes: number): Shares =>
  toRecords(unstacked(matrix, wordsFor(lanes)), lanes).words as Shares

/** Which rows of a table dominate which. */
export async function dominanceAmong(gates: Gates, points: Points): Promise<Shares> {
  const m = await noWorse(gates, points, points)
  return gates.and(m, gates.not(transposed(m, points.count)))
}

/** For each lane, how many rows of a matrix have it set, as far as a band needs to know. */
const dominatorsIn = async (gates: Gates, matrix: Shares, words: number, band: number): Promise<Shares[]> =>
  band === 1 ? [await anyDown(gates, matrix, words)] : countDown(gates, matrix, words)

async function reachBand(gates: Gates, counts: readonly Shares[][], band: number): Promise<Shares> {
  const words = counts[0]![0]!.length
  return band === 1
    ? anyDown(gates, joined(counts.flat()), words)
    : reaches(gates, await sum(gates, counts, words), band)
}

/** The lanes that `band` or more rows of a matrix have set. */
export async function outsideBand(gates: Gates, matrix: Shares, words: number, band: number): Promise<Shares> {
  return reachBand(gates, [await dominatorsIn(gates, matrix, words, band)], band)
}

/** Whether one any-lane test for each row is quicker than ORs down the matrix. Its masks are made beside the comparisons. */
const testsAnyLane = (link: LinkClass, rows: number, band: number) =>
  band === 1 &&
  rows <= TILE[link] &&
  timeOf(link, anyLaneWork(4 * rows), {exchanges: 1}) < timeOf(link, {exchanges: depthOf(rows), transfers: rows ** 2})

export function allPairsWork(link: LinkClass, widths: readonly number[], rows: number, band: number): Work[] {
  const tiles = Math.ceil(rows / TILE[link])
  const size = rows / tiles
  const saved = testsAnyLane(link, rows, band) ? [{exchanges: 2 - depthOf(rows), transfers: -(size ** 2)}] : []
  const one = [...noWorseWork(link, widths, size, size), {exchanges: 1, transfers: size ** 2}, ...saved]
  return one.map(work => ({
    ...repeated(tiles ** 2, work),
    exchanges: ((work.exchanges ?? 0) * tiles * (tiles + 1)) / 2,
  }))
}

async function skylineByAnyLane(gates: Gates, points: Points, live: Shares): Promise<Shares> {
  const [dominance, any] = await gates.together([
    async () => dominanceAmong(gates, await worstUnless(gates, live, points)),
    () => AnyLaneTest.prepare(gates, live.length, points.count),
  ])
  const isDominated = await any.test(unstacked(transposed(dominance, points.count), live.length))
  return gates.and(live, bitsFrom(points.count, row => gates.notBit(isDominated[row]!)) as Int32Array as Shares)
}

/** The live rows that fewer than `band` live rows dominate. There is at least one row. */
export async function bandAmong(gates: Gates, points: Points, live: Shares, band: number): Promise<Shares> {
  if (testsAnyLane(gates.link, points.count, band)) return skylineByAnyLane(gates, points, live)
  const tiles = [...tilesOf(await worstUnless(gates, live, points), TILE[gates.link])]
  const counts = tiles.map((): Shares[][] => [])
  const tally = async (tile: number, matrix: Shares) =>
    counts[tile]!.push(await dominatorsIn(gates, matrix, wordsFor(tiles[tile]!.count), band))

  for (const [i, a] of tiles.entries()) {
    await tally(i, await dominanceAmong(gates, a))
    for (const [j, b] of tiles.slice(0, i).entries()) {
      const [ab, ba] = await gates.together([() => noWorse(gates, a, b), () => noWorse(gates, b, a)])
      await gates.together([
        async () => tally(j, await gates.and(ab, gates.not(transposed(ba, a.count)))),
        async () => tally(i, await gates.and(ba, gates.not(transposed(ab, b.count)))),
      ])
    }
  }
  const outside = await gates.together(counts.map(parts => () => reachBand(gates, parts, band)))
  return gates.and(live, gates.not(joined(outside)))
}
