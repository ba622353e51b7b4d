/**
 * Any function of a few shared bits, lane by lane, in one exchange. The servers hold shares of a random number r and of its
 * one-hot table. They show each other x xor r, and that says which entry of the table stands for each value of x.
 */
import {randomBytes} from '../crypto/random.js'
import {bytesOf, joined, unstacked, wordsOf, xor, xorTo, zeros, type Shares} from './bits.js'
import type {Work} from './cost.js'
import type {Gates} from './gates.js'
import {oneHot} from './one-hot.js'

export const MOST_LOOKUP_INPUTS = 7

/** Tables are made for this many look-ups at a time, since that takes an exchange for each input. */
const AT_A_TIME = 16

export interface TruthTable {
  readonly inputs: number
  /** Input i is bit i of `value`. */
  holds(value: number): boolean
}

/** Tables are made in bulk, so the link carries some while the servers make others. */
export function lookupWork(inputs: readonly number[], lanes: number): Work {
  const total = (each: (inputs: number) => number) => inputs.reduce((sum, count) => sum + each(count), 0) * lanes
  const exchanges = 1 + Math.max(...inputs) / AT_A_TIME
  return {exchanges, transfers: total(count => count - 1), bulk: total(count => 2 ** count) / 2}
}

/** For one look-up in each truth table. */
type Masks = readonly {readonly planes: readonly Shares[]; readonly oneHot: readonly Shares[]}[]

export class Lookups {
  readonly #gates: Gates
  readonly #tables: readonly TruthTable[]
  readonly #words: number
  #unused: Masks[] = []

  constructor(gates: Gates, tables: readonly TruthTable[], words: number) {
    this.#gates = gates
    this.#tables = tables
    this.#words = words
  }

  /** `lookUp` calls it when the masks run out. */
  async restock(): Promise<void> {
    const words = this.#words
    const draw = () => wordsOf(randomBytes(4 * AT_A_TIME * words)) as Shares
    const numbers = this.#tables.map(({inputs}) => Array.from({length: inputs}, draw))
    const tables = await oneHot(this.#gates, numbers)
    this.#unused = Array.from({length: AT_A_TIME}, (_, use) => {
      const part = (stack: Shares) => stack.subarray(use * words, (use + 1) * words) as Shares
      return numbers.map((planes, i) => ({planes: planes.map(part), oneHot: tables[i]!.map(part)}))
    })
  }

  /** @param inputs for each truth table */
  async lookUp(inputs: readonly (readonly Shares[])[]): Promise<Shares[]> {
    if (this.#unused.length === 0) await this.restock()
    const masks = this.#unused.pop()!
    const mine = xor(joined(inputs.flat()), joined(masks.flatMap(({planes}) => planes)))
    const theirs = wordsOf(await this.#gates.swapMasked('masked-bits', bytesOf(mine))) as Shares
    const masked = unstacked(xor(mine, theirs), this.#words)
    return this.#tables.map((table, i) => {
      const entries = masks[i]!.oneHot
      masked.splice(0, table.inputs).forEach((plane, bit) => swapWhere(entries, 2 ** bit, plane))
      const result = zeros(this.#words)
      for (const [value, lanes] of entries.entries()) if (table.holds(value)) xorTo(result, 0, result, lanes)
      return result
    })
  }
}

/** In some lanes, swaps the entries whose numbers differ in one bit. */
function swapWhere(entries: readonly Shares[], bit: number, lanes: Int32Array): void {
  for (const [value, lower] of entries.entries()) {
    if (value & bit) continue
    const upper = entries[value + bit]!
    for (let i = 0; i < lanes.length; i++) {
      const change = (lower[i]! ^ upper[i]!) & lanes[i]!
      lower[i]! ^= change
      upper[i]! ^= change
    }
  }
}
