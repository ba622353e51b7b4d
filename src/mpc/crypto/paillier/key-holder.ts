/**
 * Paillier arithmetic for whoever knows p and q, modulo p^2 and q^2 apart.
 * Its randomisers are powers h^x of one random N-th residue h, from tables, with x 64 bits longer than N. They hide a
 * plaintext from anyone without the key, under the same assumption as r^N. They would not hide a ciphertext's history
 * from a key holder, which is why C1 may not use them.
 */
import {invert, mod} from '@noble/curves/abstract/modular.js'
import {bitLength, toBytes} from '../bigint.js'
import {randomBits, randomNonZero} from '../random.js'
import {Modulus} from './modulus.js'
import type {KeyHolding} from './operations.js'
import type {Primes} from './private-key.js'
import {Stock} from './stock.js'

export class PrivateKeyArithmetic implements KeyHolding {
  readonly randomisers = new Stock(() => this.#randomiser())
  readonly #n: bigint
  readonly #p: PrimePart
  readonly #q: PrimePart
  readonly #qInverse: bigint
  readonly #qSquareInverse: bigint

  constructor([p, q]: Primes) {
    this.#n = p * q
    const root = randomNonZero(this.#n)
    this.#p = new PrimePart(p, q, root)
    this.#q = new PrimePart(q, p, root)
    this.#qInverse = invert(q, p)
    this.#qSquareInverse = invert(q * q, p * p)
  }

  encrypt(plaintexts: readonly bigint[]): bigint[] {
    const n = this.#n
    // (1 + mN) r is r + N (m r mod N), modulo N^2.
    return plaintexts.map(plaintext => {
      const randomiser = this.randomisers.take()
      return (randomiser + n * mod(plaintext * randomiser, n)) % (n * n)
    })
  }

  decrypt(ciphertexts: readonly bigint[]): bigint[] {
    return ciphertexts.map(ciphertext => {
      const [atP, atQ] = [this.#p.decrypt(ciphertext), this.#q.decrypt(ciphertext)]
      return atQ + this.#q.prime * mod((atP - atQ) * this.#qInverse, this.#p.prime)
    })
  }

  #randomiser(): bigint {
    const exponent = randomBits(bitLength(this.#n) + 64)
    const [atP, atQ] = [this.#p.randomiser(exponent), this.#q.randomiser(exponent)]
    return atQ + this.#q.square.value * mod((atP - atQ) * this.#qSquareInverse, this.#p.square.value)
  }
}

/**
 * A unit modulo p^2, as low (1 + slope p) with both numbers below p. Slopes add up where units multiply, so a product
 * with a table's entry takes a factor of half the length.
 */
interface Split {
  readonly low: bigint
  readonly slope: bigint
}

class PrimePart {
  readonly square: Modulus
  readonly #n: bigint
  readonly #root: bigint
  readonly #unscale: bigint
  /** Entry [i][d] is h to the power d * 256^i. */
  #powers?: Split[][]

  constructor(
    readonly prime: bigint,
    other: bigint,
    root: bigint,
  ) {
    this.square = new Modulus(prime * prime)
    this.#n = prime * other
    this.#root = root
    this.#unscale = invert(mod(-other, prime), prime)
  }

  /** c^(p - 1) is 1 + m (p - 1) N modulo p^2, which is 1 - m q p. */
  decrypt(ciphertext: bigint): bigint {
    return (((this.square.pow(ciphertext, this.prime - 1n) - 1n) / this.prime) * this.#unscale) % this.prime
  }

  /** The order of an N-th residue modulo p^2 divides p - 1. */
  randomiser(exponent: bigint): bigint {
    const powers = (this.#powers ??= this.#tabulate())
    const digits = toBytes([exponent % (this.prime - 1n)], powers.length).reverse()
    let [lows, slopes] = [1n, 0n]
    powers.forEach((row, i) => {
      const {low, slope} = row[digits[i]!]!
      lows = (lows * low) % this.square.value
      slopes += slope
    })
    return (lows + this.prime * ((lows * slopes) % this.prime)) % this.square.value
  }

  #tabulate(): Split[][] {
    const p = this.prime
    // What a number has above its low part, over that part, goes to the slope. Each entry brings the inverse along.
    const split = (value: bigint, inverse: bigint, slope: bigint) => {
      const high = value / p
      return {low: value - high * p, slope: (slope + high * inverse) % p, inverse}
    }
    const h = this.square.pow(this.#root, this.#n)
    let base = split(h, invert(h % p, p), 0n)
    return Array.from({length: Math.ceil(bitLength(p) / 8)}, () => {
      const row: Split[] = []
      let power = split(1n, 1n, 0n)
      while (row.length < 256) {
        row.push({low: power.low, slope: power.slope})
        power = split(power.low * base.low, (power.inverse * base.inverse) % p, power.slope + base.slope)
      }
      base = power
      return row
    })
  }
}
