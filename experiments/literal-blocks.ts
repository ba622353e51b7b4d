/**
 * The paper's building blocks as it writes them: every mask is as long as the key, every value crosses in a ciphertext of
 * its own, and every outcome is a ciphertext. Only the comparison of two masked numbers is our circuit.
 */
import type {Shares} from '../src/mpc/circuits/bits.js'
import {randomBits, randomNonZero, randomPermutation} from '../src/mpc/crypto/random.js'
import {nonNegative} from '../src/search/engines/paillier/comparison.js'
import {encryptBits, lowestBits, type Masked} from '../src/search/engines/paillier/masking.js'
import {beside, difference, products} from '../src/search/engines/paillier/multiplication.js'
import type {Ciphertext, Encrypted, PaillierParty} from '../src/search/engines/paillier/party.js'

/** Masks lie just far enough below N, and above 0, for no sum to wrap around. */
async function mask(party: PaillierParty, values: Encrypted): Promise<Masked[]> {
  const bits = party.key.bits - 3
  const masks: bigint[] = []
  const draw = (i: number) => (masks[i] = (1n << BigInt(bits)) + randomBits(bits))
  const seen = await party.toC2('masked', values, party.key.bits, draw)
  return values.map((value, i) => ({value, part: masks[i] ?? seen[i]!}))
}

/** SM: a b. */
export async function sm(party: PaillierParty, a: Encrypted, b: Encrypted): Promise<Encrypted> {
  const masked = await mask(party, [...a, ...b])
  return products(party, masked.slice(0, a.length), masked.slice(a.length))
}

export const sand = sm

export function snot(party: PaillierParty, bits: Encrypted): Promise<Encrypted> {
  return party.combine(bits.length, i => ({terms: [[-1n, bits[i]!]], constant: 1n}))
}

/** SOR: a + b - a b. */
export async function sor(party: PaillierParty, a: Encrypted, b: Encrypted): Promise<Encrypted> {
  const both = await sand(party, a, b)
  return party.combine(a.length, i => ({
    terms: [
      [1n, a[i]!],
      [1n, b[i]!],
      [-1n, both[i]!],
    ],
  }))
}

/** SBD, after Samanthula, Hu and Jiang: peel off the lowest bit, and halve. The planes come lowest first. */
export async function sbd(party: PaillierParty, values: Encrypted, bits: number): Promise<Encrypted[]> {
  const half = (party.key.n + 1n) / 2n
  const planes: Encrypted[] = []
  for (let rest = values; planes.length < bits;) {
    const lowest = await encryptBits(party, lowestBits(await mask(party, rest)), values.length)
    const even = await difference(party, rest, lowest)
    rest = await party.combine(values.length, i => ({terms: [[half, even[i]!]]}))
    planes.push(lowest)
  }
  return planes
}

/** Shares of a <= b, for numbers below 2^bits. */
export async function atMost(party: PaillierParty, a: Encrypted, b: Encrypted, bits: number): Promise<Shares> {
  return nonNegative(party, await mask(party, await difference(party, b, a)), bits)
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

/** SLESS: E(a < b). */
export async function sless(party: PaillierParty, a: Encrypted, b: Encrypted, bits: number): Promise<Encrypted> {
  return sand(party, await sleq(party, a, b, bits), await snot(party, await seq(party, a, b, bits)))
}

/** SMIN, as a tournament: min(a, b) = a - [b <= a] (a - b). */
export async function smin(party: PaillierParty, values: Encrypted, bits: number): Promise<Ciphertext> {
  while (values.length > 1) {
    const half = values.length >> 1
    const [a, b] = [values.slice(0, half), values.slice(half, 2 * half)]
    const excess = await sm(party, await sleq(party, b, a, bits), await difference(party, a, b))
    values = [...(await difference(party, a, excess)), ...values.slice(2 * half)]
  }
  return values[0]!
}

/** The zero test of Algorithm 6: V, which marks the one sum that is the minimum. */
export async function markMinimum(party: PaillierParty, sums: Encrypted, minimum: Ciphertext): Promise<Encrypted> {
  const order = randomPermutation(sums.length)
  const gaps = await difference(party, sums, beside(minimum, sums))
  const blinded = await party.combine(sums.length, i => ({terms: [[randomNonZero(party.key.n), gaps[order[i]!]!]]}))
  const seen = await party.toC2('blinded', blinded, party.key.bits, () => 0n)
  const marks = await party.fromC2('selector', sums.length, place => BigInt(seen[place] === 0n))
  return sums.map((_, row) => marks[order.indexOf(row)]!)
}
