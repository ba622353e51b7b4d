/**
 * The first part of FindOneSkyline (Algorithm 6): V, the encrypted vector that marks the row with the least sum.
 *
 * The paper sends C2 each r d, where d = S - min, in a ciphertext of its own. To pack them, we work modulo a public prime
 * P above every d: C1 sends r d + P mask, which modulo P is zero for d = 0 and otherwise uniform, and whose quotient the
 * mask hides. C2 learns that one d is zero, at a place that is uniform to it.
 */
import {checkPrimeSync} from 'node:crypto'
import {randomBits, randomNonZero, randomPermutation} from '../../../mpc/crypto/random.js'
import {STATISTICAL_BITS, zeroTestSlotBits} from './fit.js'
import {beside, difference} from './multiplication.js'
import type {Ciphertext, Encrypted, PaillierParty} from './party.js'

const primes = new Map<number, bigint>()

function primeAbove(bits: number): bigint {
  let prime = primes.get(bits)
  if (prime) return prime
  for (prime = (1n << BigInt(bits)) + 1n; !checkPrimeSync(prime);) prime += 2n
  primes.set(bits, prime)
  return prime
}

export class ZeroTest {
  readonly #party: PaillierParty
  readonly #sums: Encrypted
  readonly #minimum: Ciphertext
  readonly #modulus: bigint
  readonly #slotBits: number
  readonly #maskBits: number
  #order?: Uint32Array
  #zeroAt?: number
  #selector: Encrypted = []

  /** @param sums all distinct from the least, and below 2^bits */
  constructor(party: PaillierParty, sums: Encrypted, minimum: Ciphertext, bits: number) {
    this.#party = party
    this.#sums = sums
    this.#minimum = minimum
    this.#modulus = primeAbove(bits)
    this.#slotBits = zeroTestSlotBits(bits)
    this.#maskBits = bits + 1 + STATISTICAL_BITS
  }

  /** V, once each server has taken its steps. */
  get selector(): Encrypted {
    return this.#selector
  }

  // C1's half.

  async blindAndPermute(): Promise<void> {
    const party = this.#party
    const order = (this.#order = randomPermutation(this.#sums.length))
    const gaps = await difference(party, this.#sums, beside(this.#minimum, this.#sums))
    const blinded = await party.combine(order.length, i => ({
      terms: [[randomNonZero(this.#modulus), gaps[order[i]!]!]],
    }))
    await party.toC2('blinded', blinded, this.#slotBits, () => this.#modulus * randomBits(this.#maskBits))
  }

  unpermute(): void {
    const selector = [...this.#selector]
    this.#order!.forEach((row, place) => (selector[row] = this.#selector[place]!))
    this.#selector = selector
  }

  // C2's half.

  async findZero(): Promise<void> {
    const seen = await this.#party.toC2('blinded', this.#sums, this.#slotBits, () => 0n)
    const zeros = seen.flatMap((value, place) => (value % this.#modulus === 0n ? [place] : []))
    if (zeros.length !== 1) throw this.#party.gates.fault('sent a zero test without exactly one zero')
    this.#zeroAt = zeros[0]
  }

  // Both: C2 sends U, and C1 awaits it.

  async passSelector(): Promise<void> {
    this.#selector = await this.#party.fromC2('selector', this.#sums.length, place => BigInt(place === this.#zeroAt))
  }
}
