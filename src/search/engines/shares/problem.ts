/** A plain skyline problem on shared rows, and its public shape, from which the servers choose their algorithms. */
import type {Points} from '../../../mpc/circuits/all-pairs.js'
import type {Shares} from '../../../mpc/circuits/bits.js'
import type {LinkClass} from '../../../mpc/crypto/peer.js'
import {mappedWidths, slotsOf, type Plan} from '../../query/plan.js'
import type {TaskInputs} from '../engine.js'
import {expectedBand} from '../expected-size.js'
import {mapRows} from './mapping.js'

export interface Shape extends Pick<Plan, 'band' | 'pad' | 'limit'> {
  readonly link: LinkClass
  readonly rows: number
  readonly widths: readonly number[]
  /** The first columns are distances, which are summed. Any others keep groups apart, and have a constant sum. */
  readonly distances: number
  /** A guess at the size of the answer. */
  readonly expected: number
}

export interface Problem {
  readonly shape: Shape
  readonly points: Points
  readonly live: Shares
}

export function shapeOf(plan: Plan, link: LinkClass, rows: number): Shape {
  const {band, pad, limit} = plan
  const distances = slotsOf(plan).targets.length
  const expected = expectedBand(rows, distances, band)
  return {link, rows, widths: mappedWidths(plan), distances, expected, band, pad, limit}
}

export async function mapProblem(inputs: TaskInputs): Promise<Problem> {
  const {plan, gates, rows} = inputs
  const {t, live} = await mapRows(inputs)
  return {shape: shapeOf(plan, gates.link, rows.count), points: {count: rows.count, columns: t}, live}
}
