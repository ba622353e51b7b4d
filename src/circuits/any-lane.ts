/**
 * Whether any lane of a shared vector is set, in two exchanges and a few bytes, however long the vector is.
 *
 * An OR over n lanes would take n gates. Instead each server hashes its share to 64 bits with one random linear map,
 * which gives shares of the secret's hash. Zero hashes to zero. Any other vector does so with probability 2^-64: take
 * its last non-zero block, and each bit of the hash meets a block of coins there that no earlier bit has met.
 * The coins are public. They hide nothing, and need only be independent of the vectors.
 *
 * The hash is then tested byte by byte. With shares of a random byte r and of its one-hot table, the servers open
 * x xor r and look that up: the entry is 1 just where x is 0. The eight outcomes make one more byte to test.
 */
import {BLOCK, heap, heapWords, kernels, MAX_OPERAND_BYTES, view, WORKSPACE} from '../crypto/kernels.js'
import {randomBytes} from '../crypto/random.js'
import {bitAt, bytesOf, laneOf, wordsOf, type SharedBit, type Shares} from './bits.js'
import type {Gates} from './gates.js'
import {oneHot} from './one-hot.js'

const HASH_BYTES = 8

/** Masks are made this many at a time, since making them takes seven exchanges. */
const STOCK = 8192

export class AnyLane {
  readonly #gates: Gates
  readonly #coins: Uint8Array
  #masks: Shares[] = []
  #tables: Shares[] = []
  #used = STOCK

  private constructor(gates: Gates, coins: Uint8Array) {
    this.#gates = gates
    this.#coins = coins
  }

  /** For vectors of up to `words` words. Each server tosses the coins, and the two tosses are XORed. */
  static async prepare(gates: Gates, words: number): Promise<AnyLane> {
    const toss = wordsOf(randomBytes(4 * words + 8 * HASH_BYTES * BLOCK)) as Shares
    const coins = await gates.open('coins', toss)
    return new AnyLane(gates, bytesOf(coins))
  }

  /** One answer for each vector, which stays secret. */
  async test(vectors: readonly Shares[]): Promise<SharedBit[]> {
    const bytesSet = await this.#nonZero(this.#hash(vectors))
    const outcomes = new Uint8Array(vectors.length)
    bytesSet.forEach((bit, i) => (outcomes[i >> 3]! |= bit << (i & 7)))
    return this.#nonZero(outcomes)
  }

  #hash(vectors: readonly Shares[]): Uint8Array {
    const [coins, hashes] = [WORKSPACE + MAX_OPERAND_BYTES, WORKSPACE + 3 * MAX_OPERAND_BYTES]
    heap.set(this.#coins.subarray(0, vectors[0]!.byteLength + 8 * HASH_BYTES * BLOCK), coins)
    vectors.forEach((vector, i) => {
      heapWords.set(vector, WORKSPACE / 4)
      kernels.sketch(hashes + i * HASH_BYTES, WORKSPACE, coins, vector.byteLength)
    })
    return view(hashes, vectors.length * HASH_BYTES).slice()
  }

  async #nonZero(bytes: Uint8Array): Promise<SharedBit[]> {
    if (this.#used + bytes.length > STOCK) await this.#restock()
    const first = this.#used
    this.#used += bytes.length
    const mine = bytes.map((byte, i) =>
      this.#masks.reduce((x, plane, bit) => x ^ (bitAt(plane, first + i) << bit), byte),
    )
    const theirs = await this.#gates.peer.swap('masked-bytes', mine)
    return Array.from(mine, (byte, i) => this.#gates.notBit(laneOf(this.#tables[byte ^ theirs[i]!]!, first + i)))
  }

  async #restock(): Promise<void> {
    this.#masks = Array.from({length: 8}, () => wordsOf(randomBytes(STOCK / 8)) as Shares)
    this.#tables = (await oneHot(this.#gates, [this.#masks]))[0]!
    this.#used = 0
  }
}
