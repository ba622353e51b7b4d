/** A Paillier private key. Stored as a version byte and the two primes, at equal width. */
import {generatePrime} from 'node:crypto'
import {InputError} from '../../../base/errors.js'
import {bitLength, listFromBytes, toBytes} from '../bigint.js'
import {KEY_BITS, PublicKey} from './public-key.js'

const FORMAT_VERSION = 1

export type Primes = readonly [p: bigint, q: bigint]

const randomPrime = (bits: number) =>
  new Promise<bigint>((resolve, reject) => {
    generatePrime(bits, {bigint: true}, (error, prime) => (error ? reject(error) : resolve(prime)))
  })

export class PrivateKey {
  readonly publicKey: PublicKey
  readonly #primes: Primes

  private constructor(primes: Primes) {
    this.#primes = primes
    this.publicKey = new PublicKey(primes[0] * primes[1])
  }

  static async generate(bits: number): Promise<PrivateKey> {
    if (!Number.isInteger(bits) || bits < KEY_BITS.least || bits > KEY_BITS.most) {
      throw new InputError(`A key must have ${KEY_BITS.least} to ${KEY_BITS.most} bits, not ${bits}.`)
    }
    for (;;) {
      const [p, q] = await Promise.all([randomPrime(Math.ceil(bits / 2)), randomPrime(Math.floor(bits / 2))])
      // OpenSSL sets each prime's top two bits, so the first try all but always holds. N must be prime to (p - 1)(q - 1).
      if (bitLength(p * q) === bits && p !== q && (p - 1n) % q !== 0n) return new PrivateKey([p, q])
    }
  }

  static fromBytes(bytes: Uint8Array): PrivateKey {
    if (bytes[0] !== FORMAT_VERSION || bytes.length < 3 || bytes.length % 2 === 0) {
      throw new InputError('The Paillier private key is in an unknown format.')
    }
    const [p, q] = listFromBytes(bytes.subarray(1), (bytes.length - 1) / 2)
    return new PrivateKey([p!, q!])
  }

  toBytes(): Uint8Array {
    return Uint8Array.of(FORMAT_VERSION, ...toBytes(this.#primes, Math.ceil(this.publicKey.bits / 16) + 1))
  }

  get primes(): Primes {
    return this.#primes
  }
}
