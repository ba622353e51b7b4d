/** Each column's spread, by which a cut answer weighs it. A client learns it only as the nearest power of two. */
import type {EncodedColumn, EncodedTable} from '../../table/encoded.js'
import type {Schema} from '../../table/schema.js'

/**
 * The schema, with the spread of each ordered column.
 * @param passes for a filtered grant, which rows are its own
 */
export function withSpreads(schema: Schema, {columns}: EncodedTable, passes?: (row: number) => boolean): Schema {
  return {
    ...schema,
    columns: schema.columns.map((column, at) =>
      'scale' in column ? {...column, spread: spreadOf(columns[at]!, passes)} : column,
    ),
  }
}

/** The exponent of the power of two that is nearest to the standard deviation of the stored integers, and at least 0. */
function spreadOf({width, values, present}: EncodedColumn, passes?: (row: number) => boolean): number {
  const words = Math.ceil(width / 32)
  let [first, count, mean, squares] = [-1, 0, 0, 0]
  for (let row = 0; row < present.length; row++) {
    if (!present[row] || (passes && !passes(row))) continue
    if (first < 0) first = row
    // Measured from the first cell, so that large values that lie close together keep their differences.
    let offset = 0
    for (let at = words - 1; at >= 0; at--) {
      offset = offset * 2 ** 32 + (values[row * words + at]! - values[first * words + at]!)
    }
    const gap = offset - mean
    mean += gap / ++count
    squares += gap * (offset - mean)
  }
  return Math.round(Math.log2(Math.max(1, squares / Math.max(1, count - 1))) / 2)
}
