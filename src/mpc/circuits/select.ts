/** Taking one row out of many with a secret selector: a vector in which at most one lane is set. */
import {lanesFrom, type Shares} from './bits.js'
import {keptRows, piecesOf} from './row-products.js'
import type {Gates} from './gates.js'
import {Records, type RowSource} from './records.js'

/** The selected rows of a shared table. All rows cross once for each selector. */
export async function selectRows(gates: Gates, selectors: readonly Shares[], rows: RowSource): Promise<Records> {
  const selected = Records.blank(selectors.length, rows.width)
  for (const [i, selector] of selectors.entries()) {
    const row = selected.range(i, i + 1).words
    for (const [first, end] of piecesOf(rows.count, rows.width)) {
      const {words} = await keptRows(gates, lanesFrom(selector, first, end - first), rows.range(first, end))
      for (let at = 0; at < words.length;) for (let j = 0; j < row.length; j++) row[j]! ^= words[at++]!
    }
  }
  return selected
}
