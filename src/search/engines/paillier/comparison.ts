/** Section 4 of the paper: comparison and minimum, on vectors of numbers below 2^bits. Nobody learns anything. */
import {planesFrom, xor, type Shares} from '../../../mpc/circuits/bits.js'
import {greater} from './greater.js'
import {mask, type Parts} from './masking.js'
import {difference, timesBits} from './multiplication.js'
import type {Ciphertext, Encrypted, PaillierParty} from './party.js'

/**
 * Shares of whether each d, with -2^l <= d < 2^l, is at least 0, which is bit l of z = 2^l + d.
 * C2 knows c = z + r and C1 knows r, so that bit is bit l of c, xor bit l of r, xor the borrow [c mod 2^l < r mod 2^l].
 */
export async function nonNegative({gates}: PaillierParty, differences: Parts, bits: number): Promise<Shares> {
  const offset = gates.role === 'c1' ? 1n << BigInt(bits) : 0n
  const mine = planesFrom(
    differences.map(({part}) => part - offset),
    bits + 1,
  )
  const top = mine.pop() as Int32Array as Shares
  return xor(top, await greater(gates, mine, differences.length))
}

/** SLEQ, with its outcome in shares: a <= b. */
export async function atMost(party: PaillierParty, a: Encrypted, b: Encrypted, bits: number): Promise<Shares> {
  return nonNegative(party, await mask(party, await difference(party, b, a), bits), bits)
}

/** SMIN, as a tournament: min(a, b) = a + [b < a] (b - a). The comparison's masked b - a serves the product too. */
export async function smin(party: PaillierParty, values: Encrypted, bits: number): Promise<Ciphertext> {
  while (values.length > 1) {
    const half = values.length >> 1
    const [a, b] = [values.slice(0, half), values.slice(half, 2 * half)]
    const gaps = await mask(party, await difference(party, b, a), bits)
    const bWins = party.gates.not(await nonNegative(party, gaps, bits))
    values = [...(await timesBits(party, gaps, bWins, a)), ...values.slice(2 * half)]
  }
  return values[0]!
}
