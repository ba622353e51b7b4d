/** Public rearrangements of a vector's lanes. They are linear, so each server applies them to its own share. */
import type {Shares} from './bits.js'

/** In a word, the lanes whose bit `span` is clear. */
const lowerLanes = (span: number) => ((2 ** 32 - 1) / (2 ** span + 1)) | 0

const LOWER = Int32Array.from({length: 17}, (_, span) => lowerLanes(span))

/** Moves the low 16 lanes of a word to those whose bit `span` is clear. */
function stretched(word: number, span: number): number {
  word &= 0xffff
  for (let by = 8; by >= span; by >>= 1) word = (word | (word << by)) & LOWER[by]!
  return word
}

/** Moves the even lanes of a word to its low 16. */
function squeezed(word: number): number {
  word &= LOWER[1]!
  for (let by = 1; by < 16; by *= 2) word = (word | (word >>> by)) & LOWER[2 * by]!
  return word
}

/**
 * A layer of switches joins each lane whose bit `span` is clear to the one `span` above it. This gives a lane for each
 * switch: its lower lane, and with `both` its upper one added. Two words' switches fill one word.
 */
export function paired(vector: Shares, span: number, both: boolean): Shares {
  const pairs = new Int32Array(vector.length / 2)
  const upper = both ? -1 : 0
  if (span < 32) {
    const lower = LOWER[span]!
    for (let i = 0; i < pairs.length; i++) {
      const a = vector[2 * i]!
      const b = vector[2 * i + 1]!
      pairs[i] = ((a ^ ((a >>> span) & upper)) & lower) | (((b ^ ((b >>> span) & upper)) & lower) << span)
    }
  } else {
    for (let words = span >> 5, i = 0; i < pairs.length; i++) {
      const at = 2 * i - (i & (words - 1))
      pairs[i] = vector[at]! ^ (vector[at + words]! & upper)
    }
  }
  return pairs as Shares
}

/** Adds each switch's lane, laid out as by `paired`, to both lanes that it joins. */
export function addToBoth(vector: Shares, span: number, changes: Shares): void {
  if (span < 32) {
    const lower = LOWER[span]!
    for (let i = 0; i < changes.length; i++) {
      const a = changes[i]! & lower
      const b = (changes[i]! >>> span) & lower
      vector[2 * i]! ^= a | (a << span)
      vector[2 * i + 1]! ^= b | (b << span)
    }
  } else {
    for (let words = span >> 5, i = 0; i < changes.length; i++) {
      const at = 2 * i - (i & (words - 1))
      vector[at]! ^= changes[i]!
      vector[at + words]! ^= changes[i]!
    }
  }
}

/** Lays out as `paired` does a bit for each switch, where those come in the order of their lanes. */
export const asPaired = (switches: Int32Array, span: number): Int32Array =>
  span < 32 ? switches.map(word => stretched(word, span) | (stretched(word >>> 16, span) << span)) : switches

/** The even lanes, or with a `first` of 1 the odd ones. */
export function alternate(vector: Shares, first: 0 | 1): Shares {
  const half = new Int32Array(vector.length / 2)
  for (let i = 0; i < half.length; i++) {
    half[i] = squeezed(vector[2 * i]! >>> first) | (squeezed(vector[2 * i + 1]! >>> first) << 16)
  }
  return half as Shares
}

/** Undoes `alternate`. */
export function interleaved(even: Shares, odd: Shares): Shares {
  const all = new Int32Array(2 * even.length)
  for (let i = 0; i < even.length; i++) {
    all[2 * i] = stretched(even[i]!, 1) | (stretched(odd[i]!, 1) << 1)
    all[2 * i + 1] = stretched(even[i]! >>> 16, 1) | (stretched(odd[i]! >>> 16, 1) << 1)
  }
  return all as Shares
}

/**
 * Each lane gets the lane `by` before it in its block. The first lanes of a block have none, and get their own in `first`.
 * Both sizes are powers of two.
 */
export function earlier(vector: Shares, by: number, block: number, first = vector): Shares {
  const moved = new Int32Array(vector.length)
  const lastWord = Math.max(0, (block >> 5) - 1)
  if (by >= 32) {
    for (let back = by >> 5, i = 0; i < moved.length; i++) {
      moved[i] = (i & lastWord) < back ? first[i]! : vector[i - back]!
    }
    return moved as Shares
  }
  let starts = (1 << by) - 1
  for (let repeat = block; repeat < 32; repeat *= 2) starts |= starts << repeat
  for (let i = 0, before = 0; i < moved.length; before = vector[i++]!) {
    const own = (i & lastWord) === 0 ? starts : 0
    moved[i] = (((vector[i]! << by) | (before >>> (32 - by))) & ~own) | (first[i]! & own)
  }
  return moved as Shares
}

/** Each block of lanes, a power of two, in reverse. */
export function reversed(vector: Shares, block = 32 * vector.length): Shares {
  const result = new Int32Array(vector.length)
  for (let lastWord = Math.max(0, (block >> 5) - 1), i = 0; i < result.length; i++) {
    let word = vector[i ^ lastWord]!
    for (let by = 1; by < 32 && by < block; by *= 2) word = ((word >>> by) & LOWER[by]!) | ((word & LOWER[by]!) << by)
    result[i] = word
  }
  return result as Shares
}

/** The lanes whose number has the bit of this value set. */
export function lanesWithBit(value: number, words: number): Int32Array {
  return new Int32Array(words).map((_, i) => (value < 32 ? ~LOWER[value]! : (32 * i) & value ? -1 : 0))
}
