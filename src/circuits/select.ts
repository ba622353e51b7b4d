/** Taking one row out of many with a secret selector: a vector in which at most one lane is set. */
import {setImmediate as nextTurn} from 'node:timers/promises'
import {heapWords, kernels, MAX_OPERAND_BYTES, WORKSPACE} from '../crypto/kernels.js'
import {lanesFrom, parity, xorTo, type SharedBit, type Shares} from './bits.js'
import {crossTerms, piecesOf, xorWhere} from './cross-terms.js'
import {Held} from './factors.js'
import type {Gates} from './gates.js'
import {Records} from './records.js'

/** The selected lane of each number. */
export async function selectLane(
  gates: Gates,
  selector: Shares,
  numbers: readonly (readonly Shares[])[],
): Promise<SharedBit[][]> {
  const planes = numbers.flat()
  const factor = new Held(selector, Math.min(128, planes.length))
  const bits = (await gates.multiply(planes.map(plane => [factor, plane]))).map(parity)
  return numbers.map(number => bits.splice(0, number.length))
}

/** Each server puts in rows of its own. For each selector, both get shares of the selected row of either's. */
export async function selectFromEach(
  gates: Gates,
  selectors: readonly Shares[],
  rows: Records,
): Promise<{mine: Records; theirs: Records}> {
  const [mine, theirs] = [Records.blank(selectors.length, rows.width), Records.blank(selectors.length, rows.width)]
  for (const [i, selector] of selectors.entries()) {
    for (const [first, end] of piecesOf(rows.count, rows.width)) {
      const [bits, piece] = [lanesFrom(selector, first, end - first), rows.range(first, end)]
      await crossTerms(gates, bits, piece, ({chosen, offered}) => {
        xorWhere(offered, piece.words, bits)
        sumInto(mine.range(i, i + 1).words, offered.words)
        sumInto(theirs.range(i, i + 1).words, chosen.words)
      })
    }
  }
  return {mine, theirs}
}

/** The selected rows of a shared table. All rows cross once for each selector. */
export async function selectRows(gates: Gates, selectors: readonly Shares[], rows: Records): Promise<Records> {
  const {mine, theirs} = await selectFromEach(gates, selectors, rows)
  xorTo(mine.words, 0, mine.words, theirs.words)
  return mine
}

/** XORs into `selected` this server's shares of the selected rows of a piece that both servers know. Nothing crosses. */
export async function selectKnownRows(
  selected: Records,
  selectors: readonly Shares[],
  piece: Records,
  first: number,
): Promise<void> {
  const [sum, bits, rows] = [WORKSPACE, WORKSPACE + MAX_OPERAND_BYTES, WORKSPACE + 2 * MAX_OPERAND_BYTES]
  for (let start = 0; start < selectors.length; start += 256) {
    if (start > 0) await nextTurn()
    heapWords.set(piece.words, rows / 4)
    selectors.slice(start, start + 256).forEach((selector, i) => {
      const row = selected.range(start + i, start + i + 1).words
      heapWords.set(row, sum / 4)
      heapWords.set(lanesFrom(selector, first, piece.count), bits / 4)
      kernels.sumChosenRows(sum, rows, bits, piece.count, row.byteLength)
      row.set(heapWords.subarray(sum / 4, sum / 4 + row.length))
    })
  }
}

function sumInto(sum: Int32Array, rows: Int32Array): void {
  for (let at = 0; at < rows.length;) {
    for (let i = 0; i < sum.length; i++) sum[i]! ^= rows[at++]!
  }
}
