/**
 * Moves the set lanes of a vector to the front, in their order and with their rows, without showing which they are.
 *
 * It is a butterfly, nearest lanes first. After L stages the row of rank r lies in a lane that is r modulo 2^L, so no two
 * rows ever want one lane, and for up to 2^L rows an XOR of the blocks of 2^L lanes puts row r in lane r. A switch needs
 * the next bit of the rank, which is the parity of the rows before it in its class: a linear function of the flags.
 * So a stage is one exchange, and one transfer for each two lanes.
 */
import {masked} from './arithmetic.js'
import {resized, wordsFor, xor, xorDown, xorOfEarlier, type Shares} from './bits.js'
import type {Work} from './cost.js'
import type {Gates} from './gates.js'
import {addToBoth, paired} from './lanes.js'

/** There and back. */
export const compactionWork = (lanes: number, planes: number, stages: number): Work => ({
  exchanges: 2 * stages + 2,
  transfers: (stages + 2) * lanes,
  products: (1 + stages / 2) * planes * lanes,
})

export class Compaction {
  readonly #gates: Gates
  readonly #flags: Shares
  /** The flags and then the planes, as far as the stages have moved them. */
  #moved: Shares[]
  readonly #switches: Shares[] = []
  #isCleared = false

  constructor(gates: Gates, flags: Shares, planes: readonly Shares[]) {
    this.#gates = gates
    this.#flags = flags
    this.#moved = [flags, ...planes]
  }

  /** Runs the stages that are still missing for `slots` rows, a power of two. */
  async advanceTo(slots: number): Promise<void> {
    const gates = this.#gates
    if (!this.#isCleared)
      this.#moved = [this.#flags.slice() as Shares, ...(await masked(gates, this.#flags, this.#moved.slice(1)))]
    this.#isCleared = true
    for (let span = 2 ** this.#switches.length; span < slots; span *= 2) {
      const moved = (this.#moved = this.#moved.map(plane => inWholeBlocks(plane, 2 * span)))
      const flags = moved[0]!
      const crosses = gates.not(xor(paired(xorOfEarlier(flags, 2 * span), span, true), paired(flags, span, false)))
      const changes = await masked(
        gates,
        crosses,
        moved.map(plane => paired(plane, span, true)),
      )
      changes.forEach((change, i) => addToBoth(moved[i]!, span, change))
      this.#switches.push(crosses)
    }
  }

  /** The first `slots` lanes. There may be no more rows than the stages were run for. */
  take(slots: number): {flags: Shares; planes: Shares[]} {
    const words = 2 ** this.#switches.length / 32
    const [flags, ...planes] = this.#moved.splice(0).map(plane => resized(xorDown(plane, words), wordsFor(slots)))
    return {flags: flags!, planes}
  }

  /** Sends a bit for each slot back to the lane that its row came from. */
  async restore(bits: Shares): Promise<Shares> {
    const block = resized(bits, 2 ** this.#switches.length / 32)
    let vector = new Int32Array(2 * this.#switches.at(-1)!.length) as Shares
    for (let at = 0; at < vector.length; at += block.length) vector.set(block, at)
    for (const [stage, crosses] of [...this.#switches.entries()].reverse()) {
      vector = resized(vector, 2 * crosses.length)
      addToBoth(vector, 2 ** stage, await this.#gates.and(crosses, paired(vector, 2 ** stage, true)))
    }
    return this.#gates.and(this.#flags, resized(vector, this.#flags.length))
  }
}

/** Half of it must still be whole blocks of 128 lanes. */
function inWholeBlocks(vector: Shares, lanes: number): Shares {
  const words = Math.max(8, lanes / 32)
  return resized(vector, Math.ceil(vector.length / words) * words)
}
