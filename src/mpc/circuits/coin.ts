/** Public randomness, from a seed that neither server has chosen alone. `Gates` tosses it. */
import {createCipheriv} from 'node:crypto'
import {wordsOf} from './bits.js'

export const COIN_BYTES = 32

export class JointCoin {
  readonly #stream

  constructor(seed: Uint8Array) {
    this.#stream = createCipheriv('aes-256-ctr', seed, new Uint8Array(16))
  }

  /** The next coins. */
  bytes(length: number): Uint8Array {
    return this.#stream.update(new Uint8Array(length))
  }

  /** Fisher and Yates, inside out. A draw from the uneven top of the range is made again. */
  permutation(length: number): Uint32Array {
    const order = new Uint32Array(length)
    const draws = wordsOf(this.bytes(4 * length))
    for (let i = 1; i < length; i++) {
      let draw = draws[i]! >>> 0
      while (draw >= 2 ** 32 - (2 ** 32 % (i + 1))) draw = wordsOf(this.bytes(4))[0]! >>> 0
      const j = draw % (i + 1)
      order[i] = order[j]!
      order[j] = i
    }
    return order
  }
}
