/** The largest table that is read. Past a limit a file is refused at once; below them, time and memory grow linearly. */

export const LIMITS = {
  /** For gzip, Parquet and each part of a workbook, once unpacked. A JavaScript string holds little more. */
  fileBytes: 500_000_000,
  /** Characters of one JSON record, or of an object around all of them. It is held whole, at many times its size. */
  jsonValueLength: 100_000_000,
  rows: 5_000_000,
  columns: 4096,
  cells: 30_000_000,
  cellLength: 1_000_000,
  /** Characters of one column's name, or of one key in JSON. */
  nameLength: 10_000,
  /** Bytes of all names together. They travel in the catalogue, which every party must be able to receive. */
  namesBytes: 250_000,
  /** Of one column that the owner orders. */
  categories: 1024,
  /** The engines carry a row's text in one piece. */
  rowBytes: 2_000_000,
  /** Rows times the longest row, to which all are padded. */
  paddedBytes: 2 ** 30 - 1,
  /** Bits of a column that is to be queried. */
  width: 256,
} as const
