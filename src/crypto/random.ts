/** Uniform bytes, numbers and permutations, all from `node:crypto`. */
import {randomFillSync, randomInt} from 'node:crypto'
import {bitLength, fromBytes} from './bigint.js'

/** Unlike a `Buffer`, these bytes share their memory with nothing. */
export const randomBytes = (length: number): Uint8Array => randomFillSync(new Uint8Array(length))

export const randomBits = (bits: number): bigint => BigInt.asUintN(bits, fromBytes(randomBytes(Math.ceil(bits / 8))))

/** Uniform in [1, bound - 1], by rejection. */
export function randomNonZero(bound: bigint): bigint {
  for (;;) {
    const candidate = randomBits(bitLength(bound))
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
