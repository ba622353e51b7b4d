/** The ways between ciphertexts and shares. */
import {bitAt, bitsFrom, type Shares} from '../../../mpc/circuits/bits.js'
import {randomBits} from '../../../mpc/crypto/random.js'
import {maskBitsFor} from './fit.js'
import type {Ciphertext, Encrypted, PaillierParty} from './party.js'

/** An encrypted x that C2 has seen under a mask r. `part` is r at C1, and x + r at C2. */
export interface Masked {
  readonly value: Ciphertext
  readonly part: bigint
}

/** Masked numbers without their ciphertexts. */
export type Parts = readonly Pick<Masked, 'part'>[]

/** The room that a masked number takes in a plaintext. */
export const slotBitsFor = (bits: number): number => maskBitsFor(bits) + 1

/** Masks numbers with |x| < 2^bits. Every r is at least 2^bits, so x + r is positive, and never wraps around N. */
export async function mask(party: PaillierParty, values: Encrypted, bits: number): Promise<Masked[]> {
  const maskBits = maskBitsFor(bits)
  const masks: bigint[] = []
  const draw = (i: number) => (masks[i] = (1n << BigInt(bits)) + randomBits(maskBits))
  const seen = await party.toC2('masked', values, slotBitsFor(bits), draw)
  return values.map((value, i) => ({value, part: masks[i] ?? seen[i]!}))
}

/** The way back: C2 encrypts its parts, and C1 takes its masks off. */
export async function encryptParts(party: PaillierParty, parts: Parts): Promise<Masked[]> {
  const theirs = await party.fromC2('masked-numbers', parts.length, i => parts[i]!.part)
  const values = await party.combine(parts.length, i => ({terms: [[1n, theirs[i]!]], constant: -parts[i]!.part}))
  return values.map((value, i) => ({value, part: parts[i]!.part}))
}

/** The lowest bits of r and x + r are XOR shares of the lowest bit of x. */
export function lowestBits(masked: readonly Masked[]): Shares {
  return bitsFrom(masked.length, i => Number(masked[i]!.part & 1n)) as Int32Array as Shares
}

/** E(weight * bit) for `count` shared bits: C2 encrypts its share, and C1 folds in its own. */
export async function encryptBits(party: PaillierParty, bits: Shares, count: number, weight = 1n): Promise<Encrypted> {
  const theirs = await party.fromC2('bits', count, i => BigInt(bitAt(bits, i)) * weight)
  return party.combine(count, i => {
    const mine = BigInt(bitAt(bits, i))
    return {terms: [[1n - 2n * mine, theirs[i]!]], constant: mine * weight}
  })
}

/** The number whose bits these are, lowest first. */
export const recomposed = (bits: Encrypted) => ({terms: bits.map((bit, i) => [1n << BigInt(i), bit] as const)})
