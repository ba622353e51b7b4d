/**
 * Finds the K least of n secret keys bit by bit from the top, as radix selection does. It takes some eight exchanges for
 * each bit, but its work does not grow with K. Neither server learns a bit of the threshold, or a count.
 */
import {hasMoreThan, summandsOf, type Additive} from './additive.js'
import {sum} from './arithmetic.js'
import {bitsFrom, laneOf, xor, zeros, type Shares} from './bits.js'
import {Known, type Factor} from './factors.js'
import type {Gates} from './gates.js'
import {EXCHANGE_COST} from './selection-network.js'

const positionBits = (count: number) => 32 - Math.clz32(count)

/** In the units of a `Network`'s cost. */
export const searchCost = (keys: number, bits: number): number =>
  (bits + positionBits(keys)) * (4 * keys + 8 * EXCHANGE_COST)

export class ThresholdSearch {
  readonly #gates: Gates
  readonly #count: number
  readonly #wanted: number
  /** For each bit that is left, lowest first, the lanes where it is clear. */
  readonly #clear: Factor[]
  /** The lanes that are known to be among the K, and those that agree with the threshold so far. */
  #selected: Shares
  #candidates: Shares

  private constructor(gates: Gates, count: number, wanted: number, clear: Factor[], candidates: Shares) {
    this.#gates = gates
    this.#count = count
    this.#wanted = wanted
    this.#clear = clear
    this.#selected = zeros(candidates.length)
    this.#candidates = candidates
  }

  /** Below each key's bits go those of its position, which break ties, and then a zero, which settles the last candidate. */
  static async among(gates: Gates, keys: Additive, bits: number, wanted: number, candidates: Shares) {
    const planes = (await sum(gates, summandsOf(gates, keys, bits), candidates.length)).slice(0, bits)
    const positions = Array.from(
      {length: positionBits(keys.count) + 1},
      (_, bit) => new Known(bitsFrom(keys.count, lane => ~((2 * lane) >> bit) & 1)),
    )
    const clear = [...positions, ...planes.map(plane => gates.not(plane))]
    return new ThresholdSearch(gates, keys.count, wanted, clear, candidates)
  }

  get isDone(): boolean {
    return this.#clear.length === 0
  }

  /** Once it is done: K lanes, or all the candidates if there were fewer. */
  get selected(): Shares {
    return this.#selected
  }

  /** If the candidates with a zero in the next bit all fit, they are selected. If not, they alone stay candidates. */
  async narrow(): Promise<void> {
    const gates = this.#gates
    const lower = await gates.and(this.#clear.pop()!, this.#candidates)
    const tooMany = await hasMoreThan(gates, xor(this.#selected, lower), this.#count, this.#wanted)
    const fit = gates.notBit(laneOf(tooMany, 0))
    const [taken, all] = await gates.multiply([
      [fit, lower],
      [fit, this.#candidates],
    ])
    this.#selected = xor(this.#selected, taken!)
    this.#candidates = xor(lower, all!)
  }
}
