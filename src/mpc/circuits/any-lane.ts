/**
 * Whether any lane of a shared vector is set, in two exchanges and a few bytes, however long the vector is.
 *
 * An OR over n lanes would take n gates. Instead each server hashes its share to 64 bits with one random linear map,
 * which gives shares of the secret's hash. Zero hashes to zero. Any other vector does so with probability 2^-64: take
 * its last non-zero block, and each bit of the hash meets a block of coins there that no earlier bit has met.
 * The coins are public. They hide nothing, and need only be independent of the vectors.
 *
 * The hash is then tested byte by byte. With shares of a random byte r and of its one-hot table, the servers show
 * each other x xor r and look that up: the entry is 1 just where x is 0. The eight outcomes make one more byte to test.
 */
import {BLOCK, heap, heapWords, kernels, MAX_OPERAND_BYTES, view, WORKSPACE} from '../crypto/kernels.js'
import {randomBytes} from '../crypto/random.js'
import {bitAt, bitsFrom, laneOf, xorDown, type SharedBit, type Shares} from './bits.js'
import type {JointCoin} from './coin.js'
import type {Work} from './cost.js'
import {EachRow} from './factors.js'
import {garbledWork, timesNonZero, type Outcomes} from './garbled.js'
import type {Gates} from './gates.js'
import {oneHot} from './one-hot.js'

const HASH_BYTES = 8
const LOOKUPS_A_TEST = HASH_BYTES + 1

/** Masks are made many at a time, since making them takes seven exchanges. */
const MOST_MASKS = 1 << 16

const COINS = WORKSPACE + MAX_OPERAND_BYTES
const HASHES = WORKSPACE + 3 * MAX_OPERAND_BYTES

export const anyLaneWork = (tests: number): Work => ({
  exchanges: 2,
  transfers: 7 * LOOKUPS_A_TEST * tests,
  products: 400 * LOOKUPS_A_TEST * tests,
})

/** Of `weigh`. @param rowBits of all the rows together */
export const weighingWork = (tests: number, rowBits: number, isGarbled: boolean): Work =>
  isGarbled
    ? garbledWork(tests, rowBits)
    : {...anyLaneWork(tests), exchanges: 3, products: anyLaneWork(tests).products! + rowBits}

declare const hashed: unique symbol

/** This server's shares of the hashes of some vectors. */
export type Hashes = Uint8Array & {readonly [hashed]: true}

/** Shares of random bytes, and of their one-hot tables. Each serves once. */
interface Stock {
  readonly masks: Uint8Array
  readonly tables: readonly Shares[]
  used: number
}

export class AnyLaneTest {
  readonly #gates: Gates
  readonly #coin: JointCoin
  readonly #coins: Uint8Array
  readonly #isGarbled: boolean
  #stock: Stock

  private constructor(gates: Gates, coin: JointCoin, words: number, stock: Stock, isGarbled: boolean) {
    this.#gates = gates
    this.#coin = coin
    this.#coins = coin.bytes(4 * words + 8 * HASH_BYTES * BLOCK)
    this.#stock = stock
    this.#isGarbled = isGarbled
  }

  /** For vectors of up to `words` words, and at first about so many tests. @param isGarbled how it is to `weigh` */
  static async prepare(gates: Gates, words: number, tests = 128, isGarbled = false): Promise<AnyLaneTest> {
    const [coin, stock] = await gates.together([
      () => gates.coin(),
      () => newStock(gates, Math.min(MOST_MASKS, LOOKUPS_A_TEST * tests)),
    ])
    return new AnyLaneTest(gates, coin, words, stock, isGarbled)
  }

  /** One answer for each vector, which stays secret. */
  async test(vectors: readonly Shares[]): Promise<SharedBit[]> {
    return this.#anyOf(await this.hashEach(vectors))
  }

  /** A lane for each hash, with its answer, and the XOR of those rows of a stack whose answers are yes. */
  async weigh(hashes: Hashes, rows: Shares): Promise<{areSet: Shares; sum: Shares}> {
    const {areSet, products} = await (this.#isGarbled
      ? timesNonZero(this.#gates, hashes, rows, this.#coin.bytes(BLOCK))
      : this.#timesAny(hashes, rows))
    return {areSet, sum: xorDown(products, (rows.length * HASH_BYTES) / hashes.length)}
  }

  /** Of each vector over all shards. Every pair has coins of its own, so the hashes of their parts add up. */
  hashEach(vectors: readonly Shares[]): Promise<Hashes> {
    const hashes = new Uint8Array(vectors.length * HASH_BYTES)
    heap.set(this.#coins, COINS)
    vectors.forEach((vector, i) => {
      heapWords.set(vector, WORKSPACE / 4)
      kernels.sketch(HASHES, WORKSPACE, COINS, vector.byteLength)
      hashes.set(view(HASHES, HASH_BYTES), i * HASH_BYTES)
    })
    return this.#gates.shard.sum(hashes as Hashes)
  }

  /** Of the first run of `words` words, the first two runs, and so on. The hash is linear, so this takes one pass. */
  hashPrefixes(vector: Shares, words: number): Hashes {
    const runs = Math.ceil(vector.length / words)
    heap.set(this.#coins, COINS)
    heapWords.set(vector, WORKSPACE / 4)
    for (let run = 0, at = 0; run < runs; run++, at += 4 * words) {
      kernels.sketch(HASHES + run * HASH_BYTES, WORKSPACE + at, COINS + at, Math.min(4 * words, vector.byteLength - at))
    }
    return runningXor(view(HASHES, runs * HASH_BYTES).slice())
  }

  /** Of the first lane, the first two, and so on. Here each lane has eight bytes of the coins to itself. */
  hashLanePrefixes(vector: Shares, lanes: number): Hashes {
    if (lanes * HASH_BYTES > this.#coins.length) throw new RangeError(`There are no coins for ${lanes} lanes`)
    const hashes = new Uint8Array(lanes * HASH_BYTES)
    for (let i = 0; i < hashes.length; i++) hashes[i] = this.#coins[i]! & -bitAt(vector, i >> 3)
    return runningXor(hashes)
  }

  async #timesAny(hashes: Hashes, rows: Shares): Promise<Outcomes> {
    const bits = await this.#anyOf(hashes)
    const areSet = bitsFrom(bits.length, i => bits[i]!) as Int32Array as Shares
    return {areSet, products: await this.#gates.and(new EachRow(areSet, bits.length), rows)}
  }

  async #anyOf(hashes: Uint8Array): Promise<SharedBit[]> {
    const outcomes = new Uint8Array(hashes.length / HASH_BYTES)
    const {tables, masks} = await this.#take(hashes.length + outcomes.length)
    let next = 0
    const nonZero = async (bytes: Uint8Array) => {
      const first = next
      const mine = new Uint8Array(bytes.length)
      for (let i = 0; i < mine.length; i++) mine[i] = bytes[i]! ^ masks[next++]!
      const theirs = await this.#gates.swapMasked('masked-bytes', mine)
      const answers: SharedBit[] = []
      for (let i = 0; i < mine.length; i++) answers.push(this.#gates.notBit(tables(mine[i]! ^ theirs[i]!, first + i)))
      return answers
    }
    for (const [i, bit] of (await nonZero(hashes)).entries()) outcomes[i >> 3]! |= bit << (i & 7)
    return nonZero(outcomes)
  }

  async #take(count: number): Promise<{masks: Uint8Array; tables: (value: number, i: number) => SharedBit}> {
    if (this.#stock.used + count > this.#stock.masks.length) {
      this.#stock = await newStock(this.#gates, Math.max(count, Math.min(MOST_MASKS, 2 * this.#stock.masks.length)))
    }
    const {masks, tables, used} = this.#stock
    this.#stock.used += count
    return {masks: masks.subarray(used, used + count), tables: (value, i) => laneOf(tables[value]!, used + i)}
  }
}

async function newStock(gates: Gates, count: number): Promise<Stock> {
  const masks = randomBytes(count)
  const planes = Array.from(
    {length: 8},
    (_, bit) => bitsFrom(count, i => (masks[i]! >> bit) & 1) as Int32Array as Shares,
  )
  return {masks, tables: (await oneHot(gates, [planes]))[0]!, used: 0}
}

function runningXor(hashes: Uint8Array): Hashes {
  for (let i = HASH_BYTES; i < hashes.length; i++) hashes[i]! ^= hashes[i - HASH_BYTES]!
  return hashes as Hashes
}
