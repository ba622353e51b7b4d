/** A matrix of bits times a list of rows, over GF(2). */
import {BLOCK, heap, heapWords, kernels, MAX_OPERAND_BYTES, WORKSPACE} from './kernels.js'

/** Wide rows are taken in stripes, so that the 256 buckets stay in the cache. */
const STRIPE_WORDS = 32
const PIECE_ROWS = 8192

/** Very wide rows are taken in bands, so that many of them fit in the workspace and share each summing of the buckets. */
const BAND_WORDS = 1024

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
  const band = Math.min(width, BAND_WORDS)
  const atOnce = Math.min(PIECE_ROWS, Math.floor(MAX_OPERAND_BYTES / Math.max(bytes, 4 * band)))
  for (let first = 0; first < count; first += atOnce) {
    const end = Math.min(count, first + atOnce)
    heap.set(coefficients.subarray(first * bytes, end * bytes), COEFFICIENTS)
    for (let word = 0; word < width; word += STRIPE_WORDS) {
      if (word % band === 0) loadBand(rows.subarray(first * width, end * width), width, word, band)
      const words = Math.min(STRIPE_WORDS, width - word)
      const [stripe, padded] = [ROWS + 4 * (word % band), Math.ceil(words / 4) * BLOCK]
      for (let byte = 0; byte < bytes; byte++) {
        kernels.addToBuckets(BUCKETS, stripe, 4 * band, COEFFICIENTS + byte, bytes, end - first, padded)
        kernels.sumBuckets(LINES, BUCKETS, padded)
        for (let bit = 0; bit < 8; bit++) {
          const [to, from] = [(8 * byte + bit) * width + word, (LINES + bit * padded) / 4]
          for (let i = 0; i < words; i++) lines[to + i]! ^= heapWords[from + i]!
        }
      }
    }
  }
}

/** Puts `band` words of each row, from `word` on, end to end in the workspace. */
function loadBand(rows: Int32Array, width: number, word: number, band: number): void {
  if (band === width) {
    heapWords.set(rows, ROWS / 4)
    return
  }
  for (let from = word, to = ROWS / 4; from < rows.length; from += width, to += band) {
    heapWords.set(rows.subarray(from, from + band), to)
  }
}
