import type {SharedBit, Shares} from '../circuits/bits.js'
import type {Records} from '../circuits/records.js'
import type {Encrypted} from './paillier/side.js'

/**
 * One server's half of the arithmetic of Algorithm 5, on rows that are already mapped to the query point.
 * An engine opens nothing, and knows nothing of modes, limits or bands: those are the `Loop`'s.
 */
export interface Engine {
  /** Sums each row, and makes all sums distinct without changing their order. */
  perturb(): Promise<void>

  /** Puts the rows in an order that neither server knows, and `live` and `text` with them. */
  shuffle?(live: Shares, text: Records): Promise<{live: Shares; text: Records}>

  /** Flags every row but these. */
  flag(live: Shares): Promise<void>

  /** Finds the least sum among the live rows, and tells whether there was any. */
  findMinimum(): Promise<SharedBit>

  /** The row that the engine's FindOneSkyline last picked. If no row was live, no lane is set. */
  readonly selector: Shares

  /** The live rows that the picked row dominates. */
  dominated(): Promise<Shares>

  /** Where flags are open, the share of the rows that may still be live when the others are dropped. */
  readonly dropsAt: number

  /** Drops all rows but these. */
  keep(lanes: readonly number[]): void

  /** On the `paillier` engine, E(p) of the row picked in each round. */
  readonly picked: readonly Encrypted[]
}
