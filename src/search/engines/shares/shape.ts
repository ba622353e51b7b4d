/** The public shape of a skyline problem. The servers choose their algorithms from this, and from nothing else. */
import {depthOf} from '../../../mpc/circuits/cost.js'
import type {LinkClass} from '../../../mpc/crypto/peer.js'
import {isRanked, rankingBits} from '../../kinds/skyline/ranking.js'
import {comparedCount, mappedWidths, slotsOf, type Plan} from '../../query/plan.js'
import {expectedBand} from '../expected-size.js'
import type {Sizing} from '../sizes.js'
import {groupBitsOf, orderedTargetOf} from './column-index.js'

export interface Shape extends Sizing, Pick<Plan, 'band' | 'layers'> {
  readonly link: LinkClass
  readonly widths: readonly number[]
  /** The first columns are distances, which are summed. Two more, a code and its complement, may keep groups apart. */
  readonly distances: number
  /** If the loop is to sum the distances under the weights by which a cut answer is ranked, the bits of those sums. */
  readonly rankingBits?: number | undefined
  /** The column along which the owner's stored order lets the rows be merged. */
  readonly ordered?: number | undefined
  /** A guess at the size of the answer. */
  readonly expected: number
}

/** The servers do not know how many groups there are. Each has a skyline of its own, so a low guess wastes rounds. */
const LIKELY_GROUPS = 4

/** The first columns measure from points. In each of them |4p - Q| is odd in all rows or in none, so its lowest bit can go. */
export const pointsIn = (plan: Plan): number => (plan.ranges ? 0 : slotsOf(plan).targets.length)

export function shapeOf(plan: Plan, link: LinkClass, rows: number): Shape {
  const {band, layers, pad, limit} = plan
  const distances = comparedCount(plan)
  const widths = mappedWidths(plan).map((width, j) =>
    j < distances ? width - Number(j < pointsIn(plan)) : groupBitsOf(plan),
  )
  const groups = widths.length > distances ? LIKELY_GROUPS : 1
  const expected = groups * expectedBand(rows / groups, distances, band * layers)
  const ranked = isRanked(plan) && distances > 1 ? {rankingBits: rankingBits(plan)} : {}
  return {...ranked, link, rows, widths, distances, ordered: orderedTargetOf(plan), expected, band, layers, pad, limit}
}

export const totalOf = (numbers: readonly number[]): number => numbers.reduce((sum, number) => sum + number, 0)

export const sumBitsOf = ({widths, distances, rankingBits}: Shape): number =>
  rankingBits ?? Math.max(...widths.slice(0, distances)) + depthOf(distances)
