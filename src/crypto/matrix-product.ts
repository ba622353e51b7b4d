/** A matrix of bits times a list of rows, over GF(2). */
import {BLOCK, heap, heapWords, kernels, MAX_OPERAND_BYTES, WORKSPACE} from './kernels.js'

/** Wide rows are taken in stripes, so that the 256 buckets stay in the cache. */
const STRIPE_WORDS = 32
const PIECE_ROWS = 8192

const [ROWS, COEFFICIENTS, BUCKETS, LINES] = [0, 1, 2, 3].map(i => WORKSPACE + i * MAX_OPERAND_BYTES) as [
  number,
  number,
  number,
  number,
]

/**
 * XORs each row into line `8 * b + j` of `lines` wherever bit j of its coefficient byte b is set. Rows and lines have
 * `width` words, and each row's coefficient bytes lie together. The time taken depends on the coefficients, never on
 * the rows.
 */
export function addProduct(lines: Int32Array, rows: Int32Array, width: number, coefficients: Uint8Array): void {
  const [count, bytes] = [rows.length / width, lines.length / width / 8]
  if (!Number.isInteger(bytes) || bytes > MAX_OPERAND_BYTES || coefficients.length !== count * bytes) {
    throw new RangeError('The matrix does not fit the rows')
  }
  const atOnce = Math.min(PIECE_ROWS, Math.floor(MAX_OPERAND_BYTES / Math.max(bytes, 4 * width)))
  for (let first = 0; first < count; first += atOnce) {
    const end = Math.min(count, first + atOnce)
    heapWords.set(rows.subarray(first * width, end * width), ROWS / 4)
    heap.set(coefficients.subarray(first * bytes, end * bytes), COEFFICIENTS)
    for (let word = 0; word < width; word += STRIPE_WORDS) {
      const words = Math.min(STRIPE_WORDS, width - word)
      const padded = Math.ceil(words / 4) * BLOCK
      for (let byte = 0; byte < bytes; byte++) {
        kernels.addToBuckets(BUCKETS, ROWS + 4 * word, 4 * width, COEFFICIENTS + byte, bytes, end - first, padded)
        kernels.sumBuckets(LINES, BUCKETS, padded)
        for (let bit = 0; bit < 8; bit++) {
          const [to, from] = [(8 * byte + bit) * width + word, (LINES + bit * padded) / 4]
          for (let i = 0; i < words; i++) lines[to + i]! ^= heapWords[from + i]!
        }
      }
    }
  }
}
