/** Section 4 of the paper: comparison and minimum, on vectors of numbers below 2^bits. Nobody learns anything. */
import {atLeast} from '../../circuits/arithmetic.js'
import {planesFrom, xor, type Shares} from '../../circuits/bits.js'
import {encryptBits, mask, type Masked} from './masking.js'
import {difference, products, sand, snot} from './multiplication.js'
import type {Ciphertext, Encrypted, PaillierParty} from './party.js'

/**
 * Shares of whether each d = a - b is at least 0, which is bit l of z = 2^l + d.
 * C2 knows c = z + r and C1 knows r, so that bit is bit l of c, xor bit l of r, xor the borrow [c mod 2^l < r mod 2^l].
 * The borrow compares two numbers, one known to each, in a circuit.
 */
async function nonNegative({gates}: PaillierParty, differences: readonly Masked[], bits: number): Promise<Shares> {
  // C1's mask has the 2^l in it.
  const offset = gates.peer.role === 'c1' ? 1n << BigInt(bits) : 0n
  const mine = planesFrom(
    differences.map(({part}) => part - offset),
    bits + 1,
  )
  const r = mine.map(plane => gates.input('c1', plane))
  const c = mine.map(plane => gates.input('c2', plane))
  const top = xor(r.pop()!, c.pop()!)
  const [borrow] = await atLeast(gates, [{a: r, b: c, strictly: true}], top.length)
  return xor(top, borrow!)
}

/** Shares of a <= b. */
export async function atMost(party: PaillierParty, a: Encrypted, b: Encrypted, bits: number): Promise<Shares> {
  return nonNegative(party, await mask(party, await difference(party, b, a), bits), bits)
}

/** SLEQ: E(a <= b). */
export async function sleq(party: PaillierParty, a: Encrypted, b: Encrypted, bits: number): Promise<Encrypted> {
  return encryptBits(party, await atMost(party, a, b, bits), a.length)
}

/** SEQ: E(a = b). */
export async function seq(party: PaillierParty, a: Encrypted, b: Encrypted, bits: number): Promise<Encrypted> {
  const bothWays = await sleq(party, [...a, ...b], [...b, ...a], bits)
  return sand(party, bothWays.slice(0, a.length), bothWays.slice(a.length))
}

/** SLESS: E(a < b), built as the paper builds it. */
export async function sless(party: PaillierParty, a: Encrypted, b: Encrypted, bits: number): Promise<Encrypted> {
  return sand(party, await sleq(party, a, b, bits), await snot(party, await seq(party, a, b, bits)))
}

/** SMIN, as a tournament: min(a, b) = a - [a >= b] (a - b). The comparison's masked a - b serves the product too. */
export async function smin(party: PaillierParty, values: Encrypted, bits: number): Promise<Ciphertext> {
  while (values.length > 1) {
    const half = values.length >> 1
    const [a, b] = [values.slice(0, half), values.slice(half, 2 * half)]
    const gap = await mask(party, await difference(party, a, b), bits)
    const bWins = await encryptBits(party, await nonNegative(party, gap, bits), half)
    const excess = await products(party, await mask(party, bWins, 1), gap)
    values = [...(await difference(party, a, excess)), ...values.slice(2 * half)]
  }
  return values[0]!
}
