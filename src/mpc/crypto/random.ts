/** Uniform bytes, numbers and permutations, all from `node:crypto`. */
import {randomFillSync, randomInt} from 'node:crypto'
import {bitLength, fromBytes} from './bigint.js'

/** Unlike a `Buffer`, these bytes share their memory with nothing. */
export const randomBytes = (length: number): Uint8Array => randomFillSync(new Uint8Array(length))

/** A call to the generator costs more than thousands of its bytes, so numbers are cut from a longer draw. */
const DRAW_BYTES = 4096
let unused: Uint8Array = new Uint8Array()

export function randomBits(bits: number): bigint {
  const length = Math.ceil(bits / 8)
  if (unused.length < length) unused = randomBytes(Math.max(length, DRAW_BYTES))
  const taken = unused.subarray(0, length)
  unused = unused.subarray(length)
  const number = BigInt.asUintN(bits, fromBytes(taken))
  taken.fill(0)
  return number
}

/** Uniform in [1, bound - 1], by rejection. */
export function randomNonZero(bound: bigint): bigint {
  for (const bits = bitLength(bound); ;) {
    const candidate = randomBits(bits)
    if (candidate > 0n && candidate < bound) return candidate
  }
}

/** Fisher and Yates, inside out. */
export function randomPermutation(length: number): Uint32Array {
  const order = new Uint32Array(length)
  for (let i = 1; i < length; i++) {
    const j = randomInt(i + 1)
    order[i] = order[j]!
    order[j] = i
  }
  return order
}
