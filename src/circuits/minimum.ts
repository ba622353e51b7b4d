/**
 * Finds the lanes that hold the least number, digit by digit from the top: of the candidates, keep those with the least
 * digit that any of them has. Neither server learns a digit or a lane.
 *
 * A tournament would spend a fresh transfer on every bit of every row in every round. Here the numbers never change,
 * only the candidates do, so their digits are held: one transfer for each serves up to 128 rounds.
 */
import type {AnyLane} from './any-lane.js'
import {xor, type Bits, type Shares} from './bits.js'
import {Held, Known} from './factors.js'
import type {Gates} from './gates.js'
import {oneHot} from './one-hot.js'

/** Entry v marks the lanes where the digit is at most v. The largest v would mark them all, and is left out. */
export type Digit = readonly (Held | Known)[]

/** A digit of d bits takes four exchanges and 2^d - 1 vectors: wide digits suit short vectors. */
function digitBits(words: number): number {
  const lanes = 32 * words
  if (lanes <= 1 << 14) return 4
  if (lanes <= 1 << 15) return 3
  return lanes <= 1 << 17 ? 2 : 1
}

/** The digits' places, highest first. */
function placesOf(width: number, words: number): {low: number; bits: number}[] {
  const bits = digitBits(words)
  const lows = Array.from({length: Math.ceil(width / bits)}, (_, i) => i * bits).reverse()
  return lows.map(low => ({low, bits: Math.min(bits, width - low)}))
}

export async function secretDigits(gates: Gates, planes: readonly Shares[], uses: number): Promise<Digit[]> {
  if (planes.length === 0) return []
  const places = placesOf(planes.length, planes[0]!.length)
  const tables = await oneHot(
    gates,
    places.map(({low, bits}) => planes.slice(low, low + bits)),
  )
  return tables.map(table => table.slice(1).map((_, v) => new Held(xor(table[0]!, ...table.slice(1, v + 1)), uses)))
}

/** The digits of each lane's own position. */
export function positionDigits(width: number, words: number): Digit[] {
  return placesOf(width, words).map(({low, bits}) =>
    Array.from({length: 2 ** bits - 1}, (_, v) => {
      // The pattern repeats each time the digit has gone through all its values.
      const period = Math.min(words, Math.ceil(2 ** (low + bits) / 32))
      const marks = new Int32Array(words) as Bits
      for (let lane = 0; lane < 32 * period; lane++)
        marks[lane >> 5]! |= Number(((lane >> low) & ((1 << bits) - 1)) <= v) << lane
      for (let done = period; done < words; done *= 2) marks.copyWithin(done, 0, done)
      return new Known(marks)
    }),
  )
}

/** The candidates whose number is least. With no candidates, there are none. */
export async function least(gates: Gates, any: AnyLane, digits: readonly Digit[], candidates: Shares): Promise<Shares> {
  for (const digit of digits) {
    const upTo = await gates.multiply(digit.map(atMost => [atMost, candidates]))
    const occupied = await any.test(upTo)
    // Once a candidate has a digit of at most v, those whose digit is v + 1 are out.
    const out = await gates.multiply(occupied.map((bit, v) => [bit, xor(upTo[v]!, upTo[v + 1] ?? candidates)]))
    candidates = xor(candidates, ...out)
  }
  return candidates
}
