/** Most cells are a few bare digits. A float holds those exactly, and is several times cheaper than a BigInt. */

import type {MissingMarkers, Notation} from './notation.js'

const MOST_DIGITS = 15
const [MINUS, ZERO] = [0x2d, 0x30]

/** Reads one cell after another, each as `digits / 10^scale` with the least scale. */
export class ShortNumber {
  digits = 0
  scale = 0

  private constructor(private readonly mark: number) {}

  /** None, unless bare digits mean themselves in this notation. */
  static readerFor(notation: Notation, missing: MissingMarkers): ShortNumber | undefined {
    if (notation.type !== 'number' || notation.measure || notation.round !== undefined) return
    if (missing.markers.some(marker => /\p{Nd}/u.test(marker))) return
    return new ShortNumber(notation.decimal.charCodeAt(0))
  }

  /** Whether the cell is such a number. If not, `parseNumber` decides what it is. */
  read(cell: string): boolean {
    const start = Number(cell.charCodeAt(0) === MINUS)
    if (cell.length === start || cell.length > MOST_DIGITS) return false
    let digits = 0
    let scale = 0
    for (let at = start; at < cell.length; at++) {
      const digit = cell.charCodeAt(at) - ZERO
      if (digit >= 0 && digit <= 9) digits = digits * 10 + digit
      else if (digit + ZERO === this.mark && scale === 0 && at < cell.length - 1) scale = cell.length - 1 - at
      else return false
    }
    for (; scale > 0 && digits % 10 === 0; scale--) digits /= 10
    this.digits = start ? 0 - digits : digits
    this.scale = scale
    return true
  }
}
