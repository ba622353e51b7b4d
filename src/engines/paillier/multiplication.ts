/** The paper's appendix: multiplication, the Boolean operations and bit decomposition, on vectors. Nobody learns anything. */
import {encryptBits, lowestBits, mask, type Masked} from './masking.js'
import type {Encrypted, PaillierParty} from './party.js'

/**
 * The sum of the products in each list. C2 multiplies the masked numbers, and C1 takes the masks out again:
 * a b = (a + r)(b + s) - s a - r b - r s.
 */
export async function innerProducts(
  party: PaillierParty,
  lists: readonly (readonly [Masked, Masked])[][],
): Promise<Encrypted> {
  const ofParts = (i: number) => lists[i]!.reduce((sum, [a, b]) => sum + a.part * b.part, 0n)
  const blinded = await party.fromC2('products', lists.length, ofParts)
  return party.combine(lists.length, i => ({
    terms: [
      [1n, blinded[i]!],
      ...lists[i]!.flatMap(([a, b]) => [[-b.part, a.value] as const, [-a.part, b.value] as const]),
    ],
    constant: -ofParts(i),
  }))
}

/** SM, on numbers that are masked already. */
export function products(party: PaillierParty, a: readonly Masked[], b: readonly Masked[]): Promise<Encrypted> {
  return innerProducts(
    party,
    a.map((left, i) => [[left, b[i]!]]),
  )
}

/** SM: a b, for numbers of at most `bits` bits and a sign. */
export async function sm(party: PaillierParty, a: Encrypted, b: Encrypted, bits: number): Promise<Encrypted> {
  const masked = await mask(party, [...a, ...b], bits)
  return products(party, masked.slice(0, a.length), masked.slice(a.length))
}

export const sand = (party: PaillierParty, a: Encrypted, b: Encrypted): Promise<Encrypted> => sm(party, a, b, 1)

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
    const lowest = await encryptBits(party, lowestBits(await mask(party, rest, bits)), values.length)
    const even = await difference(party, rest, lowest)
    rest = await party.combine(values.length, i => ({terms: [[half, even[i]!]]}))
    planes.push(lowest)
  }
  return planes
}

export function difference(party: PaillierParty, a: Encrypted, b: Encrypted): Promise<Encrypted> {
  return party.combine(a.length, i => ({
    terms: [
      [1n, a[i]!],
      [-1n, b[i]!],
    ],
  }))
}
