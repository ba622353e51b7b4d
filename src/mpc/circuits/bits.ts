/**
 * Bit-sliced vectors. A vector has one bit for each row of a table, its lane, and a number is a list of vectors, its
 * planes, lowest bit first. A secret is the XOR of what the two servers hold, so XOR and rearranging need no talk.
 */
import {MAX_OPERAND_BYTES} from '../crypto/kernels.js'
import {xorTo} from '../crypto/vectors.js'

declare const secrecy: unique symbol

/** A vector in the clear. */
export type Bits = Int32Array & {readonly [secrecy]: 'plain'}
/** This server's share of a secret vector. */
export type Shares = Int32Array & {readonly [secrecy]: 'shared'}
/** This server's share of one secret bit. */
export type SharedBit = (0 | 1) & {readonly [secrecy]: 'shared'}

type Vector = Bits | Shares

/** The words of a vector for `rows` rows. Lanes come in blocks of 128, and those past the last row are padding. */
export function wordsFor(rows: number): number {
  if (rows > 8 * MAX_OPERAND_BYTES) throw new RangeError(`A vector cannot have ${rows} lanes`)
  return 4 * Math.max(1, Math.ceil(rows / 128))
}

export const bytesOf = (words: Int32Array): Uint8Array =>
  new Uint8Array(words.buffer, words.byteOffset, words.byteLength)

/** The same bytes as words, copied only if they are not aligned. */
export function wordsOf(bytes: Uint8Array): Int32Array {
  const aligned = bytes.byteOffset % 4 === 0 ? bytes : new Uint8Array(bytes)
  return new Int32Array(aligned.buffer, aligned.byteOffset, aligned.length / 4)
}

export const bitAt = (vector: Int32Array, lane: number): number => (vector[lane >> 5]! >>> lane) & 1

export function bitsFrom(rows: number, bit: (lane: number) => number): Bits {
  const vector = new Int32Array(wordsFor(rows))
  for (let lane = 0; lane < rows; lane++) vector[lane >> 5]! |= bit(lane) << lane
  return vector as Bits
}

/** The planes of a list of numbers. */
export function planesFrom(values: readonly bigint[], width: number): Bits[] {
  const planes = []
  for (let low = 0; low < width; low += 32) {
    const words = values.map(value => Number(BigInt.asIntN(32, value >> BigInt(low))))
    for (let bit = low; bit < Math.min(width, low + 32); bit++)
      planes.push(bitsFrom(words.length, lane => (words[lane]! >>> bit) & 1))
  }
  return planes
}

export const zeros = (words: number): Shares => new Int32Array(words) as Shares

/** A word that has this bit in all its 32 lanes. */
export const everyLane = (bit: number): number => -bit

/** One secret bit in every lane. */
export const spread = (bit: SharedBit, words: number): Shares => zeros(words).fill(everyLane(bit))

export const laneOf = (vector: Shares, lane: number): SharedBit => bitAt(vector, lane) as SharedBit

export {xorTo}

export function xor<V extends Vector>(first: V, ...rest: readonly V[]): V {
  const sum = first.slice() as V
  for (const vector of rest) xorTo(sum, 0, sum, vector)
  return sum
}

/** AND with a public vector. */
export function keepLanes<V extends Vector>(vector: V, lanes: Bits): V {
  const kept = new Int32Array(vector.length)
  for (let i = 0; i < kept.length; i++) kept[i] = vector[i]! & lanes[i]!
  return kept as V
}

/** The XOR of all lanes. */
export function parity(vector: Shares): SharedBit {
  let word = 0
  for (let i = 0; i < vector.length; i++) word ^= vector[i]!
  for (let shift = 16; shift > 0; shift >>= 1) word ^= word >>> shift
  return (word & 1) as SharedBit
}

/** Lane i of the result is lane `lanes[i]`. */
export function gather<V extends Vector>(vector: V, lanes: ArrayLike<number>): V {
  return bitsFrom(lanes.length, i => bitAt(vector, lanes[i]!)) as V
}

/** The same lanes in so many words: cut short, filled up with zeros, or the vector itself. */
export function resized<V extends Vector>(vector: V, words: number): V {
  if (vector.length >= words) return vector.subarray(0, words) as V
  const longer = new Int32Array(words)
  longer.set(vector)
  return longer as V
}

/** Vectors end to end. Vectors of one length make a stack, which circuits can take as a matrix. */
export function joined<V extends Vector>(vectors: readonly V[]): V {
  const all = new Int32Array(vectors.reduce((words, {length}) => words + length, 0))
  vectors.reduce((at, vector) => (all.set(vector, at), at + vector.length), 0)
  return all as V
}

/** The vectors of a stack, in the same memory. */
export const unstacked = <V extends Vector>(stack: V, words: number): V[] =>
  Array.from({length: stack.length / words}, (_, i) => stack.subarray(i * words, (i + 1) * words) as V)

/** The XOR of the vectors of a stack. */
export function xorDown<V extends Vector>(stack: V, words: number): V {
  const sum = stack.slice(0, words) as V
  for (let at = words; at < stack.length; at += words) xorTo(sum, 0, sum, stack, at)
  return sum
}

/** Takes up `flat` again in lists as long as those of `like`. */
export function regrouped<Item>(flat: readonly Item[], like: readonly (readonly unknown[])[]): Item[][] {
  let at = 0
  return like.map(({length}) => flat.slice(at, (at += length)))
}

/** Lane i gets the XOR of lanes i - stride, i - 2 stride and so on. The stride is a power of two, or whole words. */
export function xorOfEarlier<V extends Vector>(vector: V, stride: number): V {
  const earlier = new Int32Array(vector.length)
  if (stride >= 32) {
    for (let back = stride / 32, i = back; i < vector.length; i++) earlier[i] = earlier[i - back]! ^ vector[i - back]!
    return earlier as V
  }
  for (let i = 0, carried = 0; i < vector.length; i++) {
    let upTo = vector[i]! ^ carried
    for (let shift = stride; shift < 32; shift *= 2) upTo ^= upTo << shift
    carried = upTo >>> (32 - stride)
    earlier[i] = upTo ^ vector[i]!
  }
  return earlier as V
}

/** `count` lanes from lane `first` on, in a vector with room for `room`. */
export function lanesFrom<V extends Vector>(vector: V, first: number, count: number, room = count): V {
  const part = new Int32Array(wordsFor(room))
  const shift = first & 31
  for (let i = 0, from = first >> 5; 32 * i < count; i++, from++) {
    part[i] = (vector[from]! >>> shift) | (((vector[from + 1] ?? 0) << 1) << (31 - shift))
  }
  if (count % 32 > 0) part[count >> 5]! &= ~(-1 << count)
  return part as V
}

/** The lanes that are set, in order. */
export function lanesSet(vector: Bits): number[] {
  const lanes: number[] = []
  vector.forEach((word, i) => {
    for (; word !== 0; word &= word - 1) lanes.push(32 * i + 31 - Math.clz32(word & -word))
  })
  return lanes
}
