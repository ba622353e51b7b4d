/** The paper's appendix: multiplication, the Boolean operations and bit decomposition, on vectors. Nobody learns anything. */
import {encryptBits, lowestBits, mask, type Masked} from './masking.js'
import type {Encrypted, Side} from './side.js'

/**
 * The sum of the products in each list. C2 multiplies the masked numbers, and C1 takes the masks out again:
 * a b = (a + r)(b + s) - s a - r b - r s.
 */
export async function innerProducts(side: Side, lists: readonly (readonly [Masked, Masked])[][]): Promise<Encrypted> {
  const ofParts = (i: number) => lists[i]!.reduce((sum, [a, b]) => sum + a.part * b.part, 0n)
  const blinded = await side.fromC2('products', lists.length, ofParts)
  return side.combine(lists.length, i => ({
    terms: [
      [1n, blinded[i]!],
      ...lists[i]!.flatMap(([a, b]) => [[-b.part, a.value] as const, [-a.part, b.value] as const]),
    ],
    constant: -ofParts(i),
  }))
}

/** SM, on numbers that are masked already. */
export function products(side: Side, a: readonly Masked[], b: readonly Masked[]): Promise<Encrypted> {
  return innerProducts(
    side,
    a.map((left, i) => [[left, b[i]!]]),
  )
}

/** SM: a b, for numbers of at most `bits` bits and a sign. */
export async function sm(side: Side, a: Encrypted, b: Encrypted, bits: number): Promise<Encrypted> {
  const masked = await mask(side, [...a, ...b], bits)
  return products(side, masked.slice(0, a.length), masked.slice(a.length))
}

export const sand = (side: Side, a: Encrypted, b: Encrypted): Promise<Encrypted> => sm(side, a, b, 1)

export function snot(side: Side, bits: Encrypted): Promise<Encrypted> {
  return side.combine(bits.length, i => ({terms: [[-1n, bits[i]!]], constant: 1n}))
}

/** SOR: a + b - a b. */
export async function sor(side: Side, a: Encrypted, b: Encrypted): Promise<Encrypted> {
  const both = await sand(side, a, b)
  return side.combine(a.length, i => ({
    terms: [
      [1n, a[i]!],
      [1n, b[i]!],
      [-1n, both[i]!],
    ],
  }))
}

/** SBD, after Samanthula, Hu and Jiang: peel off the lowest bit, and halve. The planes come lowest first. */
export async function sbd(side: Side, values: Encrypted, bits: number): Promise<Encrypted[]> {
  const half = (side.key.n + 1n) / 2n
  const planes: Encrypted[] = []
  for (let rest = values; planes.length < bits;) {
    const lowest = await encryptBits(side, lowestBits(await mask(side, rest, bits)), values.length)
    const even = await difference(side, rest, lowest)
    rest = await side.combine(values.length, i => ({terms: [[half, even[i]!]]}))
    planes.push(lowest)
  }
  return planes
}

export function difference(side: Side, a: Encrypted, b: Encrypted): Promise<Encrypted> {
  return side.combine(a.length, i => ({
    terms: [
      [1n, a[i]!],
      [-1n, b[i]!],
    ],
  }))
}
