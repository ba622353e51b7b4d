/** A table and a query as whole numbers: what the file readers hand to the cryptography. */

export interface EncodedColumn {
  /** The public width w in bits: a multiple of 4, from 4 to 256. */
  readonly width: number
  /** Each row's value in offset binary, as `ceil(w / 32)` little-endian words. Zero where the cell is missing. */
  readonly values: Uint32Array
  /** One byte a row: 1 where the cell is present. */
  readonly present: Uint8Array
}

/** Rows are in file order: the one at index i is row number i + 1. */
export interface EncodedTable {
  readonly rows: number
  /** The columns that can be queried. Everywhere else a column is its position in this list. */
  readonly columns: readonly EncodedColumn[]
  /** The rows as clients receive them, end to end. A row still decodes when zero bytes follow it. */
  readonly text: Uint8Array
  /** Row i is `text.subarray(textOffsets[i], textOffsets[i + 1])`. */
  readonly textOffsets: Uint32Array
}

export interface EncodedTarget {
  readonly column: number
  /** A Q of w + 2 bits, which the servers compare with 4p. */
  readonly value: bigint
  /** The upper end of a range, of which `value` is the lower. */
  readonly upTo?: bigint | undefined
  /** Under `top` the servers get this, and neither Q. */
  readonly weighted?: WeightedTarget | undefined
}

/** The stored integers from `lower` to `upper`, both of w bits. It is empty if `lower > upper`. */
export interface Interval {
  readonly lower: bigint
  readonly upper: bigint
}

/** A cell inside the interval scores 0, the first one outside `below` or `above`, and each further one `weight` more. */
export interface WeightedTarget extends Interval {
  readonly weight: bigint
  readonly below: bigint
  readonly above: bigint
}

/** A row passes if its cell lies in this interval or one of the `others`, or if `negated`, in none. No two overlap. */
export interface EncodedFilter extends Interval {
  readonly column: number
  readonly others?: readonly Interval[] | undefined
  readonly negated?: boolean | undefined
}

export interface EncodedQuery {
  readonly targets: readonly EncodedTarget[]
  /** At most one for a column. */
  readonly filters: readonly EncodedFilter[]
  /** A row dominates only rows that equal it in these columns. */
  readonly groups?: readonly number[] | undefined
  /** Hides which columns these are. `width` is that of the widest column that could have been a target. */
  readonly hidden?: {readonly width: number} | undefined
  readonly top?: number | undefined
}
