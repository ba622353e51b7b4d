/** The loops over whole vectors that every gate runs. Long vectors go to the native kernels, where there are any. */
import {addon} from './native.js'

/** A shorter loop is over before a native call has begun. */
const NATIVE_WORDS = 256

/** Writes `a ^ b` into `target`, from word `at` on. Either may be that very part of `target`. */
export function xorTo(target: Int32Array, at: number, a: Int32Array, b: Int32Array, bAt = 0): void {
  if (addon && a.length >= NATIVE_WORDS) addon.xor(target, a, b, at, bAt)
  else for (let i = 0; i < a.length; i++) target[at + i] = a[i]! ^ b[bAt + i]!
}

/** What an AND gate needs of its transfers. */
export interface GatePads {
  readonly factors: Int32Array
  readonly peerFlips: Int32Array
  readonly base: Int32Array
  readonly mask: Int32Array
}

/**
 * `received` becomes `base ^ peerFlips & mask ^ factors & (operand ^ received)`, with the pads from word `at` on.
 * The operand is a stack of vectors of `words` words. Each takes that many words of factors and flips, from `lane` on.
 */
export function gateByVector(
  received: Int32Array,
  operand: Int32Array,
  {factors, peerFlips, base, mask}: GatePads,
  at: number,
  lane: number,
  words: number,
): void {
  const first = lane / 32
  if (addon && operand.length >= NATIVE_WORDS) {
    addon.gate(received, operand, factors, peerFlips, base, mask, at, lane, words, 0)
    return
  }
  for (let i = 0; i < operand.length;) {
    for (let j = first; j < first + words; i++, j++) {
      received[i] = base[at + i]! ^ (peerFlips[j]! & mask[at + i]!) ^ (factors[j]! & (operand[i]! ^ received[i]!))
    }
  }
}

/** The same, but each vector of the stack takes the next single bit of factors and flips, for all its lanes. */
export function gateByBits(
  received: Int32Array,
  operand: Int32Array,
  {factors, peerFlips, base, mask}: GatePads,
  at: number,
  lane: number,
  words: number,
): void {
  if (addon && operand.length >= NATIVE_WORDS) {
    addon.gate(received, operand, factors, peerFlips, base, mask, at, lane, words, 1)
    return
  }
  for (let i = 0; i < operand.length; lane++) {
    const flip = -((peerFlips[lane >> 5]! >>> lane) & 1)
    const factor = -((factors[lane >> 5]! >>> lane) & 1)
    for (const end = i + words; i < end; i++) {
      received[i] = base[at + i]! ^ (flip & mask[at + i]!) ^ (factor & (operand[i]! ^ received[i]!))
    }
  }
}
