/** Public randomness that neither server chooses alone: each draws a seed, and their XOR keys a stream of coins. */
import {createCipheriv, createHash} from 'node:crypto'
import {randomBytes} from '../crypto/random.js'
import {bytesOf, wordsOf, type Shares} from './bits.js'
import type {Gates} from './gates.js'

export const COIN_BYTES = 32

export class JointCoin {
  readonly #stream

  constructor(seed: Uint8Array) {
    this.#stream = createCipheriv('aes-256-ctr', seed, new Uint8Array(16))
  }

  /** One exchange. */
  static async toss(gates: Gates): Promise<JointCoin> {
    return new JointCoin(bytesOf(await gates.open('coin', wordsOf(randomBytes(COIN_BYTES)) as Shares)))
  }

  /** Two exchanges: each server commits to its seed first, so that not even one that waits for the other's can steer it. */
  static async tossCommitted(gates: Gates): Promise<JointCoin> {
    const commitmentTo = (seed: Uint8Array, role: string) => createHash('sha256').update(role).update(seed).digest()
    const mine = randomBytes(COIN_BYTES)
    const commitment = await gates.swapMasked('coin-commitment', commitmentTo(mine, gates.role))
    const theirs = await gates.swapMasked('coin', mine)
    if (!commitmentTo(theirs, gates.role === 'c1' ? 'c2' : 'c1').equals(commitment)) {
      throw gates.fault('opened another coin than the one that it had committed to')
    }
    return new JointCoin(mine.map((byte, i) => byte ^ theirs[i]!))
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
