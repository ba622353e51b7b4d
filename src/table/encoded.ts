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

export interface EncodedQuery {
  /** The query point. Each `value` is a Q of w + 2 bits, which the servers compare with 4p. */
  readonly targets: readonly {readonly column: number; readonly value: bigint}[]
  /** At most one for a column. A row passes if `lower <= p <= upper`; both bounds have w bits. */
  readonly filters: readonly {readonly column: number; readonly lower: bigint; readonly upper: bigint}[]
}
