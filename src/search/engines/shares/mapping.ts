/** Algorithm 1's mapping on bit planes. All that follows sees only its result: a plain skyline, where less is better. */
import {atLeast, distances, masked, zeroPlanes} from '../../../mpc/circuits/arithmetic.js'
import {spread, xor, type Shares} from '../../../mpc/circuits/bits.js'
import {Held, type Factor} from '../../../mpc/circuits/factors.js'
import type {Gates, Product} from '../../../mpc/circuits/gates.js'
import {weightsOf, type Weight} from '../../kinds/skyline/ranking.js'
import {QUERY_EXTRA_BITS} from '../../query/plan.js'
import type {SharedNumber, SharedQuery} from '../../query/shares.js'
import {admit, testCells} from '../admission.js'
import {chooseColumns, type ChosenColumns} from '../chosen-columns.js'
import type {TaskInputs} from '../engine.js'

export interface MappedRows {
  /** The paper's t, column by column, each lowest plane first. `mappedWidths` gives their bits. */
  readonly t: readonly (readonly Shares[])[]
  /** The rows that take part. No lane past the last row is set. */
  readonly live: Shares
  /** Those of the distances, for `weightedSums`. */
  readonly weights: readonly Weight[]
}

export async function mapRows({gates, plan, rows, query}: TaskInputs): Promise<MappedRows> {
  const columns = await chooseColumns(gates, rows, query)
  const [live, distances] = await gates.together([
    () => admit(gates, rows.live, columns, query),
    () => distancesOf(gates, columns, query),
  ])
  return {t: [...distances, ...groupColumns(gates, columns)], live, weights: weightsOf(plan, query)}
}

/** Of the targets, and then of the preferences. */
export async function distancesOf(gates: Gates, columns: ChosenColumns, query: SharedQuery): Promise<Shares[][]> {
  const lists = await gates.together([
    () => (columns.targets.length > 0 ? targetDistances(gates, columns, query) : []),
    () => preferenceDistances(gates, columns, query),
  ])
  if (query.keepsMissing.length === 0) return lists.flat()
  // A missing cell's distance is the power of two above all others. Where it is not to be kept, its row is not live.
  const compared = [...columns.targets, ...columns.preferences]
  return gates.together(
    lists.flat().map((planes, j) => async () => {
      const {present} = compared[j]!
      return [...(await masked(gates, present, planes)), gates.not(present)]
    }),
  )
}

/** One plane each: 0 for a preferred value, and 1 for any other. */
export async function preferenceDistances(gates: Gates, columns: ChosenColumns, query: SharedQuery) {
  return (await testCells(gates, columns.preferences, query.preferences)).map(isPreferred => [gates.not(isPreferred)])
}

/** |4p - Q|. For a range, Q is the point of it that is nearest to each row. */
async function targetDistances(gates: Gates, columns: ChosenColumns, {points}: SharedQuery): Promise<Shares[][]> {
  const words = columns.targets[0]!.present.length
  const isRange = points[0]!.length > 1
  const cells = columns.targets.map(({planes}) => [
    ...zeroPlanes(QUERY_EXTRA_BITS, words),
    ...planes.map(plane => new Held(plane, isRange ? 4 : 2)),
  ])
  const nearest = isRange ? await clamp(gates, cells, points, words) : points.map(([point]) => point!)
  return distances(
    gates,
    cells.map((a, j) => ({a, b: nearest[j]!})),
    words,
  )
}

/** Each number, or the end of its range that it lies beyond. If the ends are reversed, it is always one of them. */
export async function clamp(
  gates: Gates,
  numbers: readonly (readonly Factor[])[],
  ranges: readonly (readonly SharedNumber[])[],
  words: number,
): Promise<Shares[][]> {
  const comparisons = numbers.flatMap((a, j) => ranges[j]!.map(b => ({a, b})))
  const reached = await atLeast(gates, comparisons, words)
  let clamped = numbers.map(number => number.map(plane => gates.sharesOf(plane, words)))
  for (const end of [0, 1]) {
    const changes = await gates.multiply(
      clamped.flatMap((planes, j) => {
        const isBeyond = end === 0 ? gates.not(reached[2 * j]!) : reached[2 * j + 1]!
        const factor = new Held(isBeyond, Math.min(128, planes.length))
        return planes.map((plane, bit): Product => [factor, xor(plane, spread(ranges[j]![end]![bit]!, words))])
      }),
    )
    let next = 0
    clamped = clamped.map(planes => planes.map(plane => xor(plane, changes[next++]!)))
  }
  return clamped
}

/**
 * A row's group g, and its complement. To be no worse in both is to be in the same group, so a row dominates only its own
 * group, and nothing after the mapping knows of groups. Their sum is the same in every row.
 */
export function groupColumns(gates: Gates, {groups}: ChosenColumns): Shares[][] {
  const code = groups.flatMap(({planes, group = planes}) => group)
  return code.length === 0 ? [] : [code, code.map(plane => gates.not(plane))]
}
