/** A table as whole numbers: what the file readers hand to the cryptography. */

export interface EncodedColumn {
  /** The public width w in bits: a multiple of 4 up to 256, or in a joint table one more. */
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
