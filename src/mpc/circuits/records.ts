/** Rows laid end to end, for what moves whole rows about. Planes turn into records and back by transposition. */
import {BLOCK, heapWords, kernels, WORKSPACE} from '../crypto/kernels.js'
import {wordsFor, zeros, type Shares} from './bits.js'

/** Equally long rows: a server's shares of them, except where the owner holds a plain table. */
export class Records {
  readonly count: number

  /** @param width words in a row, a positive multiple of 4 */
  constructor(
    readonly words: Int32Array,
    readonly width: number,
  ) {
    this.count = words.length / width
  }

  static blank(count: number, width: number): Records {
    return new Records(new Int32Array(count * width), width)
  }

  /** One list after another. */
  static stack(lists: readonly Records[], width: number): Records {
    const all = Records.blank(
      lists.reduce((count, list) => count + list.count, 0),
      width,
    )
    let at = 0
    for (const {words} of lists) {
      all.words.set(words, at)
      at += words.length
    }
    return all
  }

  /** Rows `first` to `end`, in the same memory. */
  range(first: number, end: number): Records {
    return new Records(this.words.subarray(first * this.width, end * this.width), this.width)
  }

  /** Row i of the result is row `rows[i]`. */
  gather(rows: ArrayLike<number>): Records {
    const {words, width} = this
    const gathered = Records.blank(rows.length, width)
    for (let i = 0; i < rows.length; i++) copyWords(gathered.words, i * width, words, rows[i]! * width, width)
    return gathered
  }

  /** Each row followed by the same row of `right`. */
  beside(right: RowSource): Records {
    const {words} = right.range(0, right.count)
    const joined = Records.blank(this.count, this.width + right.width)
    for (let i = 0; i < this.count; i++) {
      copyWords(joined.words, i * joined.width, this.words, i * this.width, this.width)
      copyWords(joined.words, i * joined.width + this.width, words, i * right.width, right.width)
    }
    return joined
  }

  /** Words `first` to `end` of each row. */
  field(first: number, end = this.width): Records {
    const part = Records.blank(this.count, end - first)
    for (let i = 0; i < this.count; i++)
      copyWords(part.words, i * part.width, this.words, i * this.width + first, part.width)
    return part
  }
}

/** Rows that are read a few at a time, and so need not all be in memory. */
export type RowSource = Pick<Records, 'count' | 'width' | 'range' | 'gather'>

/** From this many words on, a call to copy them costs less than a loop. */
const LONG_COPY = 64

function copyWords(target: Int32Array, to: number, source: Int32Array, from: number, count: number): void {
  if (count >= LONG_COPY) target.set(source.subarray(from, from + count), to)
  else for (let i = 0; i < count; i++) target[to + i] = source[from + i]!
}

/** The words in a row that holds `planes` bits. */
export const widthFor = (planes: number): number => 4 * Math.ceil(planes / 128)

const SLICE_LANES = 8192
const PLANE_STRIDE = SLICE_LANES / 8 + 64
const PLANES = WORKSPACE
const ROWS = PLANES + 128 * PLANE_STRIDE

/** Bit j of row i is lane i of plane j. */
export function toRecords(planes: readonly Shares[], count: number): Records {
  const records = Records.blank(count, widthFor(planes.length))
  forSlices(planes, count, (group, first, rows, word) => {
    heapWords.fill(0, PLANES / 4, ROWS / 4)
    group.forEach((plane, j) => heapWords.set(plane, (PLANES + j * PLANE_STRIDE) / 4))
    kernels.transpose(ROWS, BLOCK, 128 * BLOCK, PLANES, PLANE_STRIDE, BLOCK, Math.ceil(rows / 128))
    for (let i = 0; i < rows; i++) {
      copyWords(records.words, (first + i) * records.width + word, heapWords, ROWS / 4 + 4 * i, 4)
    }
  })
  return records
}

/** The first `planeCount` bits of the rows, as planes. */
export function toPlanes(records: Records, planeCount: number): Shares[] {
  const planes = Array.from({length: planeCount}, () => zeros(wordsFor(records.count)))
  forSlices(planes, records.count, (group, first, rows, word) => {
    heapWords.fill(0, ROWS / 4, ROWS / 4 + 4 * SLICE_LANES)
    for (let i = 0; i < rows; i++) {
      copyWords(heapWords, ROWS / 4 + 4 * i, records.words, (first + i) * records.width + word, 4)
    }
    kernels.transpose(PLANES, PLANE_STRIDE, BLOCK, ROWS, BLOCK, 128 * BLOCK, Math.ceil(rows / 128))
    group.forEach((plane, j) => copyWords(plane, 0, heapWords, (PLANES + j * PLANE_STRIDE) / 4, plane.length))
  })
  return planes
}

/** Visits the matrix in pieces of 128 planes by a few thousand lanes. `word` is where those planes lie in a row. */
function forSlices(
  planes: readonly Shares[],
  count: number,
  visit: (group: Int32Array[], first: number, rows: number, word: number) => void,
): void {
  for (let plane = 0; plane < planes.length; plane += 128) {
    for (let first = 0; first < count; first += SLICE_LANES) {
      const group = planes.slice(plane, plane + 128).map(all => all.subarray(first / 32, (first + SLICE_LANES) / 32))
      visit(group, first, Math.min(SLICE_LANES, count - first), plane / 32)
    }
  }
}
