/** A query as whole numbers: what the client splits between the servers. */
import type {Kind} from './header.js'

/** The stored integers from `lower` to `upper`, both of w bits. It is empty if `lower > upper`. */
export interface Interval {
  readonly lower: bigint
  readonly upper: bigint
}

/** A row passes if its cell lies in this interval or one of the `others`, or if `negated`, in none. No two overlap. */
export interface EncodedFilter extends Interval {
  readonly column: number
  readonly others?: readonly Interval[] | undefined
  readonly negated?: boolean | undefined
}

/** A cell inside the interval scores 0, the first one outside `below` or `above`, and each further one `weight` more. */
export interface WeightedTarget extends Interval {
  readonly weight: bigint
  readonly below: bigint
  readonly above: bigint
}

export interface EncodedComparison {
  readonly column: number
  /** Whether a missing cell is the worst value. If not, its row is left out. */
  readonly keepsMissing?: boolean | undefined
  /** Of its distance, in the sum by which an answer is cut. It is at least 1, which is the default. */
  readonly weight?: bigint | undefined
  /** Under `top` the servers get this in its place. */
  readonly weighted?: WeightedTarget | undefined
}

export interface EncodedTarget extends EncodedComparison {
  /** A Q of w + 2 bits, which the servers compare with 4p. */
  readonly value: bigint
  /** The upper end of a range, of which `value` is the lower. */
  readonly upTo?: bigint | undefined
}

/** The distance is 0 for a row that would pass this as a filter, and 1 for any other. */
export type EncodedPreference = EncodedComparison & EncodedFilter

export type EncodedQuery = Kind & {
  readonly targets: readonly EncodedTarget[]
  readonly preferences?: readonly EncodedPreference[] | undefined
  /** At most one for a column. */
  readonly filters: readonly EncodedFilter[]
  /** A row dominates only rows that equal it in these columns. */
  readonly groups?: readonly number[] | undefined
  /** Hides which columns these are. `width` is that of the widest column that could have been a target. */
  readonly hidden?: {readonly width: number} | undefined
}

export const comparisonsOf = ({targets, preferences = []}: EncodedQuery): EncodedComparison[] => [
  ...targets,
  ...preferences,
]
