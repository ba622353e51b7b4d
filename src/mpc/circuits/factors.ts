/**
 * The left operands of AND, and the OT pads that each kind spends.
 *
 * A product x z of shared bits has two cross terms, each one server's share of x times the other's share of z. A cross
 * term costs one oblivious transfer, in which the share of x is the choice. But a transfer's pad is as long as we like,
 * and each of its bits serves one more z for the same x. So what costs is the number of left operands, not of gates:
 * a single bit multiplies a whole vector for one pair of transfers, and a vector that never changes is paid for once.
 */
import type {OtSupply} from '../crypto/ot/supply.js'
import {xorTo} from '../crypto/vectors.js'
import {wordsOf, type Bits, type SharedBit, type Shares} from './bits.js'

/** The pads of one draw of transfers. */
export interface Draw {
  /** This server's shares of the left operands, a bit for each pair of transfers. */
  readonly factors: Int32Array
  /** How those differ from its random choices. The flips cross once, with the first product. */
  readonly flips: Int32Array
  peerFlips?: Int32Array
  readonly base: Int32Array
  readonly mask: Int32Array
}

/** The part of a draw that one product spends. */
export interface Pad {
  readonly draw: Draw
  /** Its first word in `base` and `mask`. */
  readonly at: number
  /** Its first bit in `factors` and the flips. */
  readonly lane: number
}

/** A public vector: multiplying by it is free. */
export class Known {
  constructor(readonly bits: Bits) {}
}

/** A secret vector that will multiply many others. An operand may be a stack of those, end to end. */
export class Held {
  #draw: Draw | undefined
  #left = 0

  /** @param uses how many vectors to draw pads for at a time, unless a stack needs more. Fresh transfers renew them. */
  constructor(
    readonly shares: Shares,
    readonly uses: number,
  ) {}

  /** A pad for a stack of `vectors`, which was never handed out before, or none if too few are left. */
  nextPad(vectors = 1): Pad | undefined {
    const draw = this.#draw
    if (!draw || this.#left < vectors) return undefined
    this.#left -= vectors
    if (this.#left === 0) this.#draw = undefined
    return {draw, at: this.#left * draw.factors.length, lane: 0}
  }

  /** The same vector, with the pads that are left in memory of their own. It takes them from this one, and renews singly. */
  rest(): Held {
    const [rest, draw] = [new Held(this.shares, 1), this.#draw]
    const words = this.#left * (draw?.factors.length ?? 0)
    rest.#draw = draw && {...draw, base: draw.base.slice(0, words), mask: draw.mask.slice(0, words)}
    ;[rest.#left, this.#left, this.#draw] = [this.#left, 0, undefined]
    return rest
  }

  async renew(ots: OtSupply, vectors = 1): Promise<void> {
    const uses = Math.max(1, Math.floor(this.uses / vectors)) * vectors
    this.#draw = await drawForVectors(ots, [this.shares], uses)
    this.#left = uses
  }
}

/** Secret bits, each of which multiplies a whole row: the operand is a stack of `rows` vectors, and lane i takes row i. */
export class EachRow {
  constructor(
    readonly bits: Shares,
    readonly rows: number,
  ) {}
}

export type Factor = SharedBit | Shares | Held | EachRow | Known

/** Transfers are drawn, and pads made, in whole blocks of four words. */
export const inBlocks = (words: number): number => (words + 3) & ~3

/** Pads for `uses` products with each of `vectors`, which lie end to end in each plane of the draw. */
export async function drawForVectors(ots: OtSupply, vectors: readonly Shares[], uses: number): Promise<Draw> {
  const words = inBlocks(vectors.reduce((sum, vector) => sum + vector.length, 0))
  let factors: Int32Array = vectors[0]!
  if (factors.length !== words) {
    factors = new Int32Array(words)
    let at = 0
    for (const vector of vectors) {
      factors.set(vector, at)
      at += vector.length
    }
  }
  const {choices, base, mask} = await ots.sliced(32 * words, uses)
  return {factors, flips: flipsOf(factors, choices), base: wordsOf(base), mask: wordsOf(mask)}
}

/** Pads with which each of the first `count` lanes of `bits` multiplies one vector of `words` words, a multiple of four. */
export async function drawForBits(ots: OtSupply, bits: Int32Array, count: number, words: number): Promise<Draw> {
  const factors = bits.subarray(0, Math.ceil(count / 32))
  const {choices, chosen, zero, mask} = await ots.long(count, 4 * words)
  const base = wordsOf(zero)
  xorTo(base, 0, base, wordsOf(chosen))
  return {factors, flips: flipsOf(factors, choices), base, mask: wordsOf(mask)}
}

function flipsOf(factors: Int32Array, choices: Uint8Array): Int32Array {
  const flips = wordsOf(choices).subarray(0, factors.length)
  xorTo(flips, 0, flips, factors)
  return flips
}

/** The memory that one query's long-lived pads aim at. A large table takes more: at 16 uses, 4 bytes a held bit. */
const PAD_BUDGET_BYTES = 64 << 20

/** How many uses to draw at a time when `planes` vectors are held together. It depends on public counts alone. */
export function affordableUses(planes: number, words: number): number {
  return Math.max(16, Math.min(128, Math.floor(PAD_BUDGET_BYTES / (8 * planes * words))))
}
