/**
 * The left operands of AND, and the OT pads that each kind spends.
 *
 * A product x z of shared bits has two cross terms, each one server's share of x times the other's share of z. A cross
 * term costs one oblivious transfer, in which the share of x is the choice. But a transfer's pad is as long as we like,
 * and each of its bits serves one more z for the same x. So what costs is the number of left operands, not of gates:
 * a single bit multiplies a whole vector for one pair of transfers, and a vector that never changes is paid for once.
 */
import type {OtSupply} from '../crypto/ot/supply.js'
import {bitAt, everyLane, wordsOf, xorTo, type Bits, type SharedBit, type Shares} from './bits.js'

/** How each server's shares of x differ from its random choices. They cross once, with the first product. */
export interface Flips {
  readonly mine: Int32Array
  theirs?: Int32Array
}

/** What one product spends. For a single bit, `factor` and the flips are one word, which stands for every lane. */
export interface Pad {
  readonly factor: Int32Array
  readonly flips: Flips
  readonly base: Int32Array
  readonly mask: Int32Array
}

/** A public vector: multiplying by it is free. */
export class Known {
  constructor(readonly bits: Bits) {}
}

/** A secret vector that will multiply many others. */
export class Held {
  #pads: Pad[] = []

  /** @param uses how many products to draw pads for at a time, at most 128. Fresh transfers renew them. */
  constructor(
    readonly shares: Shares,
    readonly uses: number,
  ) {}

  /** A pad that was never handed out before. */
  async nextPad(ots: OtSupply): Promise<Pad> {
    if (this.#pads.length === 0) await this.#renew(ots)
    return this.#pads.pop()!
  }

  async #renew(ots: OtSupply): Promise<void> {
    const words = this.shares.length
    const drawn = await ots.sliced(32 * words, this.uses)
    const flips = {mine: wordsOf(drawn.choices)}
    xorTo(flips.mine, 0, flips.mine, this.shares)
    const [base, mask] = [cut(drawn.base, words), cut(drawn.mask, words)]
    this.#pads = base.map((_, use) => ({factor: this.shares, flips, base: base[use]!, mask: mask[use]!}))
  }
}

export type Factor = SharedBit | Shares | Held | Known

/** The pads with which each of `bits` multiplies one vector. */
export async function padsForBits(ots: OtSupply, bits: readonly SharedBit[], words: number): Promise<Pad[]> {
  const drawn = await ots.long(bits.length, 4 * words)
  const [choices, zero] = [wordsOf(drawn.choices), wordsOf(drawn.zero)]
  xorTo(zero, 0, zero, wordsOf(drawn.chosen))
  const [base, mask] = [cut(drawn.zero, words), cut(drawn.mask, words)]
  return bits.map((bit, i) => ({
    factor: Int32Array.of(everyLane(bit)),
    flips: {mine: Int32Array.of(everyLane(bit ^ bitAt(choices, i)))},
    base: base[i]!,
    mask: mask[i]!,
  }))
}

function cut(bytes: Uint8Array, words: number): Int32Array[] {
  const all = wordsOf(bytes)
  const pieces = []
  for (let at = 0; at < all.length; at += words) pieces.push(all.subarray(at, at + words))
  return pieces
}

/** The memory that one query's long-lived pads aim at. A large table takes more: at 16 uses, 4 bytes a held bit. */
const PAD_BUDGET_BYTES = 64 << 20

/** How many uses to draw at a time when `planes` vectors are held together. It depends on public counts alone. */
export function affordableUses(planes: number, words: number): number {
  return Math.max(16, Math.min(128, Math.floor(PAD_BUDGET_BYTES / (8 * planes * words))))
}
