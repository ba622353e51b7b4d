/** Paillier arithmetic with the public key alone. */
import {invert, mod} from '@noble/curves/abstract/modular.js'
import {randomNonZero} from '../random.js'
import {Modulus} from './modulus.js'
import {Stock} from './stock.js'
import type {Combination, Evaluation, Packet} from './operations.js'

export class Evaluator implements Evaluation {
  readonly randomisers = new Stock(() => this.randomiser())
  readonly #n: bigint
  readonly #square: Modulus

  constructor(n: bigint) {
    this.#n = n
    this.#square = new Modulus(n * n)
  }

  /** Negative factors stay short: their powers are gathered apart, and all rows share one inversion. */
  combine(combinations: readonly Combination[]): bigint[] {
    const productOf = ({terms}: Combination, sign: bigint) =>
      terms.reduce(
        (product, [factor, c]) => this.#times(product, sign * factor > 0n ? this.#square.pow(c, sign * factor) : 1n),
        1n,
      )
    const subtracted = this.#invertAll(combinations.map(combination => productOf(combination, -1n)))
    return combinations.map((combination, i) =>
      this.#plus(this.#times(productOf(combination, 1n), subtracted[i]!), combination.constant ?? 0n),
    )
  }

  /** Horner's rule, then a uniform r^N: the key holder can recover randomisers, and would know its own again. */
  pack(packets: readonly Packet[]): bigint[] {
    return packets.map(({ciphertexts, slotBits, addend}) => {
      const shifted = (c: bigint) => (c === 1n ? c : this.#square.pow(c, 1n << BigInt(slotBits)))
      const packed = ciphertexts.reduceRight((higher, c) => this.#times(shifted(higher), c), 1n)
      return this.#times(this.#plus(packed, addend), this.randomisers.take())
    })
  }

  randomiser(): bigint {
    return this.#square.pow(randomNonZero(this.#n), this.#n)
  }

  /** For the price of one inverse and three products each (Montgomery's trick). */
  #invertAll(units: readonly bigint[]): bigint[] {
    const before = [1n]
    for (const unit of units) before.push(this.#times(before.at(-1)!, unit))
    let rest = this.#invert(before.pop()!)
    for (let i = units.length - 1; i >= 0; i--) {
      before[i] = this.#times(before[i]!, rest)
      rest = this.#times(rest, units[i]!)
    }
    return before
  }

  /** One step of Newton's method lifts an inverse modulo N to one modulo N^2. */
  #invert(unit: bigint): bigint {
    const low = invert(unit % this.#n, this.#n)
    return mod(low * (2n - unit * low), this.#square.value)
  }

  /** With g = N + 1, g^m is 1 + mN. */
  #plus(ciphertext: bigint, plaintext: bigint): bigint {
    return this.#times(ciphertext, 1n + mod(plaintext, this.#n) * this.#n)
  }

  #times(a: bigint, b: bigint): bigint {
    return (a * b) % this.#square.value
  }
}
