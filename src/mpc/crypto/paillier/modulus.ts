/**
 * Modular powers through OpenSSL, several times faster than `BigInt`.
 * Node offers them only as Diffie-Hellman, which takes any odd modulus but has edge cases that all end here.
 */
import {createDiffieHellman, type DiffieHellman} from 'node:crypto'
import {bitLength, fromBytes, toBytes} from '../bigint.js'

/** Outside these sizes OpenSSL fails, or silently answers zero. */
const [LEAST_BITS, MOST_BITS] = [512, 8192]

/** Below this exponent the call costs more than the power. */
const LEAST_EXPONENT = 256n

export class Modulus {
  readonly #bytes: number
  readonly #openssl?: DiffieHellman

  constructor(readonly value: bigint) {
    // A multiple serves as well, and lifts the p^2 of the shortest key, which may lack one bit, over the least size.
    const multiple = bitLength(value) < LEAST_BITS ? 3n * value : value
    const bits = bitLength(multiple)
    this.#bytes = Math.ceil(bits / 8)
    if (bits < LEAST_BITS || bits > MOST_BITS || value % 2n === 0n) return
    this.#openssl = createDiffieHellman(toBytes([multiple], this.#bytes))
    if (this.pow(value / 3n, 65537n) !== this.#plainPow(value / 3n, 65537n)) {
      throw new Error('OpenSSL computes modular powers wrongly')
    }
  }

  pow(base: bigint, exponent: bigint): bigint {
    base %= this.value
    if (exponent === 1n) return base
    if (!this.#openssl || exponent < LEAST_EXPONENT) return this.#plainPow(base, exponent)
    this.#openssl.setPrivateKey(toBytes([exponent], Math.ceil(bitLength(exponent) / 8)))
    try {
      const power = fromBytes(this.#openssl.computeSecret(toBytes([base], this.#bytes)))
      if (power !== 0n) return power % this.value
    } catch {
      // Diffie-Hellman refuses the bases 0, 1 and -1, and the results 1 and -1, by an error or an empty answer.
    }
    return this.#plainPow(base, exponent)
  }

  #plainPow(base: bigint, exponent: bigint): bigint {
    let power = 1n
    for (const bit of exponent.toString(2)) {
      power = (power * power) % this.value
      if (bit === '1') power = (power * base) % this.value
    }
    return power
  }
}
