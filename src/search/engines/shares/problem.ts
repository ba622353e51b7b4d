/** A plain skyline problem on shared rows: what is left of a query once its rows are mapped. */
import type {Points} from '../../../mpc/circuits/all-pairs.js'
import {sum} from '../../../mpc/circuits/arithmetic.js'
import type {Shares} from '../../../mpc/circuits/bits.js'
import type {Gates} from '../../../mpc/circuits/gates.js'
import type {Shape} from './shape.js'

/** How the rows of a cut answer are chosen: by the least of these sums, which rise with every distance. */
export interface Ranking {
  readonly bits: number
  sumsOf(points: Points): Promise<Shares[]>
}

export interface Problem {
  readonly shape: Shape
  readonly points: Points
  readonly live: Shares
  readonly ranking: Ranking
  /** The layers of switches that sort the rows by the stored column behind `shape.ordered`. */
  readonly order?: readonly Shares[] | undefined
}

export const plainSums = (gates: Gates, {distances}: Shape, {columns}: Points): Promise<Shares[]> =>
  sum(gates, columns.slice(0, distances), columns[0]![0]!.length)
