/**
 * Returns the rows that secret keep bits mark, in one exchange however many they are.
 *
 * The servers multiply each row by its keep bit, and add up random subsets of the products, which is linear and so needs no
 * talk. With 64 more such sums than rows, the client can solve for the rows, except once in 2^64 times, which it notices.
 * For that it needs the keep bits. It gets them in an order that the servers draw by a joint coin and keep from it, so all
 * that they tell it is how many are set.
 */
import {
  bitAt,
  bytesOf,
  gather,
  joined,
  lanesFrom,
  lanesSet,
  wordsFor,
  wordsOf,
  xorTo,
  type Bits,
  type Shares,
} from '../../../mpc/circuits/bits.js'
import {COIN_BYTES, JointCoin} from '../../../mpc/circuits/coin.js'
import type {Gates} from '../../../mpc/circuits/gates.js'
import {Records, type RowSource} from '../../../mpc/circuits/records.js'
import {keptRows, piecesOf} from '../../../mpc/circuits/row-products.js'
import {addProduct} from '../../../mpc/crypto/matrix-product.js'
import {release} from '../../../base/release.js'

const SPARE_SUMS = 64

/** Solving takes the cube of the answer's size. Past this, the client is sent a product for every row instead. */
const MOST_SOLVED = 2048

/** Each byte of a row's coefficients says which of eight sums it enters. */
const coefficientBytes = (size: number) => Math.ceil((size + SPARE_SUMS) / 8)

/** Whether an answer of up to `size` rows is better sent as a sketch than as the products themselves. */
export const isSketched = (rows: number, size: number): boolean =>
  size <= MOST_SOLVED && 8 * coefficientBytes(size) < rows

/** The most rows' worth that is sent for an answer of up to `size` rows, and the words before them. */
export const mostSent = (rows: number, size: number): {rows: number; words: number} => ({
  rows: isSketched(rows, size) ? 8 * coefficientBytes(size) : rows,
  words: COIN_BYTES / 4 + wordsFor(rows),
})

/** Shares of the products in the secret order, or of their sketch: the seed of its coefficients, the keep bits and the sums. */
export async function exportKept(gates: Gates, keep: Shares, size: number, table: RowSource): Promise<Int32Array> {
  const {count, width} = table
  const coin = await gates.coin()
  const order = coin.permutation(count)
  const bits = gather(keep, order)
  const productsOf = async (first: number, end: number) => {
    const rows = table.gather(order.subarray(first, end))
    const products = await keptRows(gates, lanesFrom(bits, first, end - first), rows)
    release(rows.words)
    return products
  }

  if (!isSketched(count, size)) {
    const products = []
    for (const [first, end] of piecesOf(count, width)) products.push(await productsOf(first, end))
    return Records.stack(products, width).words
  }
  const seed = coin.bytes(COIN_BYTES)
  const [coefficients, bytes] = [new JointCoin(seed), coefficientBytes(size)]
  const sums = Records.blank(8 * bytes, width)
  for (const [first, end] of piecesOf(count, width)) {
    addProduct(sums.words, (await productsOf(first, end)).words, width, coefficients.bytes((end - first) * bytes))
  }
  return joined([gates.input('c1', wordsOf(seed) as Bits), bits, sums.words as Shares])
}

/** The client's part, by Gaussian elimination. `undefined` if the sketch has no one solution. */
export function solveSketch(sketch: Int32Array, rows: number, width: number): Records | undefined {
  const sumsAt = COIN_BYTES / 4 + wordsFor(rows)
  const bytes = (sketch.length - sumsAt) / width / 8
  const kept = lanesSet(sketch.subarray(COIN_BYTES / 4, sumsAt) as Bits)
  if (!Number.isInteger(bytes) || kept.length > Math.min(MOST_SOLVED, 8 * bytes - SPARE_SUMS)) return undefined

  const left = Math.ceil(kept.length / 32)
  const equations = Array.from({length: 8 * bytes}, (_, i) => {
    const equation = new Int32Array(left + width)
    equation.set(sketch.subarray(sumsAt + i * width, sumsAt + (i + 1) * width), left)
    return equation
  })
  const coefficients = new JointCoin(bytesOf(sketch.subarray(0, COIN_BYTES / 4)))
  kept.forEach((row, unknown) => {
    const ofRow = coefficients.bytes((row - (kept[unknown - 1] ?? -1)) * bytes).subarray(-bytes)
    equations.forEach((equation, i) => (equation[unknown >> 5]! |= ((ofRow[i >> 3]! >> (i & 7)) & 1) << unknown))
  })

  for (let unknown = 0; unknown < kept.length; unknown++) {
    const found = equations.findIndex((equation, i) => i >= unknown && bitAt(equation, unknown))
    if (found < 0) return undefined
    const pivot = equations[found]!
    ;[equations[found], equations[unknown]] = [equations[unknown]!, pivot]
    for (const equation of equations)
      if (equation !== pivot && bitAt(equation, unknown)) xorTo(equation, 0, equation, pivot)
  }
  if (equations.splice(kept.length).some(equation => equation.some(word => word !== 0))) return undefined
  return Records.stack(
    equations.map(equation => new Records(equation.subarray(left), width)),
    width,
  )
}
