/** Linear arithmetic at C1, and the paper's secure multiplication (SM), on vectors. Nobody learns anything. */
import {bitAt, type Shares} from '../../../mpc/circuits/bits.js'
import type {Masked} from './masking.js'
import type {Ciphertext, Encrypted, PaillierParty} from './party.js'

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

/**
 * Each x times a shared bit b, plus `base`, in one message. C2 encrypts its share b2 and b2 (x + r), from which C1 has
 * b2 x. That is b x if C1's own share is 0, and otherwise x - b x.
 */
export async function timesBits(
  party: PaillierParty,
  values: readonly Masked[],
  bits: Shares,
  base?: Encrypted,
): Promise<Encrypted> {
  const mine = (i: number) => BigInt(bitAt(bits, i))
  const theirs = await party.fromC2(
    'products',
    2 * values.length,
    i => mine(i >> 1) * (i & 1 ? values[i >> 1]!.part : 1n),
  )
  return party.combine(values.length, i => {
    const [{value, part}, sign] = [values[i]!, 1n - 2n * mine(i)]
    const terms = [
      [mine(i), value],
      [-sign * part, theirs[2 * i]!],
      [sign, theirs[2 * i + 1]!],
    ] as const
    return {terms: base ? [...terms, [1n, base[i]!]] : terms}
  })
}

/** The sum of each row of a table that is given column by column. */
export function rowSums(party: PaillierParty, columns: readonly Encrypted[]): Promise<Encrypted> {
  return party.combine(columns[0]!.length, i => ({terms: columns.map(column => [1n, column[i]!])}))
}

/** One ciphertext, once for each of `rows`. */
export const beside = (value: Ciphertext, rows: Encrypted): Encrypted => rows.map(() => value)

export function difference(party: PaillierParty, a: Encrypted, b: Encrypted): Promise<Encrypted> {
  return party.combine(a.length, i => ({
    terms: [
      [1n, a[i]!],
      [-1n, b[i]!],
    ],
  }))
}
