/**
 * Numbers in additive shares: a secret is the sum of what the two servers hold, modulo a power of two. Adding is then free,
 * a shared bit times a number takes one pair of transfers (Gilboa, 1999), and only a comparison needs gates.
 */
import type {LongPads} from '../crypto/ot/supply.js'
import {release} from '../../base/release.js'
import {bitAt, bytesOf, wordsOf, xor, xorTo, zeros, type Shares} from './bits.js'
import {joinAll, spansOf, type Planes} from './carries.js'
import {inBlocks} from './factors.js'
import type {Gates} from './gates.js'
import {Records, toPlanes, widthFor} from './records.js'

/** This server's shares of a list of numbers, end to end, each lowest word first. */
export class Additive {
  readonly count: number

  /** @param limbs the words of each number, which give the modulus */
  constructor(
    readonly words: Int32Array,
    readonly limbs: number,
  ) {
    this.count = words.length / limbs
  }

  /** One share, `count` times. */
  static repeat(share: bigint, count: number, limbs: number): Additive {
    const words = new Int32Array(count * limbs)
    for (let i = 0; i < limbs && count > 0; i++) words[i] = Number(BigInt.asIntN(32, share >> BigInt(32 * i)))
    for (let done = limbs; done < words.length; done *= 2) words.copyWithin(done, 0, done)
    return new Additive(words, limbs)
  }

  /** A public number, which C1 carries. */
  static constant(gates: Gates, value: bigint, count: number, limbs: number): Additive {
    return Additive.repeat(BigInt(gates.one) * value, count, limbs)
  }

  at(index: number): bigint {
    const words = this.words.subarray(index * this.limbs, (index + 1) * this.limbs)
    return words.reduceRight((higher, word) => (higher << 32n) | BigInt(word >>> 0), 0n)
  }

  plus(other: Additive): Additive {
    return this.#combined(other, 0)
  }

  minus(other: Additive): Additive {
    return this.#combined(other, 1)
  }

  /** Number i of the result is number `from[i]`. */
  gather(from: ArrayLike<number>): Additive {
    return new Additive(new Records(this.words, this.limbs).gather(from).words, this.limbs)
  }

  /** `count` sums, where number i goes into sum `sumOf(i)`. */
  sums(count: number, sumOf: (index: number) => number): Additive {
    const {words, limbs} = this
    const sums = new Int32Array(count * limbs)
    for (let i = 0; i < this.count; i++) add(sums, sumOf(i) * limbs, words, i * limbs, limbs, 0)
    return new Additive(sums, limbs)
  }

  #combined(other: Additive, negated: number): Additive {
    const {limbs} = this
    const words = this.words.slice()
    for (let at = 0; at < words.length; at += limbs) add(words, at, other.words, at, limbs, negated)
    return new Additive(words, limbs)
  }
}

/** The carry out of `sum`, which is a + b plus the carry in. */
const carryOf = (a: number, b: number, sum: number) => ((a & b) | ((a | b) & ~sum)) >>> 31

/** Adds one number to another, or if `negated` is 1 subtracts it. */
function add(target: Int32Array, to: number, source: Int32Array, from: number, limbs: number, negated: number): void {
  for (let i = 0, carry = negated; i < limbs; i++) {
    const a = target[to + i]!
    const b = source[from + i]! ^ -negated
    carry = carryOf(a, b, (target[to + i] = (a + b + carry) | 0))
  }
}

/** Each of `lanes` shared bits is to multiply its own equal part of `numbers`. */
export interface Scaling {
  readonly bits: Shares
  readonly lanes: number
  readonly numbers: Additive
}

/** Pads are drawn for about this many words at a time, since most of each is thrown away. */
const PIECE_WORDS = 1 << 16

/**
 * Any number of such products, in one exchange. With b = b1 xor b2, the product with C1's share x is b1 x + b2 (1 - 2 b1) x.
 * C1 offers the second term in a transfer that C2 chooses with b2, and C2 does the same with its share.
 */
export async function timesBits(gates: Gates, scalings: readonly Scaling[]): Promise<Additive[]> {
  const lengthOf = ({lanes, numbers}: Scaling) => Math.ceil(lanes / 32) + numbers.words.length
  const message = new Int32Array(scalings.reduce((words, scaling) => words + lengthOf(scaling), 0))
  const partsOf = (words: Int32Array) => {
    let at = 0
    return scalings.map(scaling => {
      const part = words.subarray(at, (at += lengthOf(scaling)))
      return {
        offers: part.subarray(0, scaling.numbers.words.length),
        flips: part.subarray(scaling.numbers.words.length),
      }
    })
  }
  const mine = partsOf(message)
  const pads: Pads[] = []
  for (const [i, scaling] of scalings.entries()) pads.push(await offer(gates, scaling, mine[i]!))
  const theirs = partsOf(wordsOf(await gates.swapMasked('numbers', bytesOf(message))))
  return scalings.map((scaling, i) => finish(scaling, pads[i]!, theirs[i]!))
}

/** One server's message: how its bits differ from its random choices, and its offers under both their pads. */
interface Offer {
  readonly flips: Int32Array
  readonly offers: Int32Array
}

interface Pads {
  readonly choices: Int32Array
  readonly chosen: Int32Array
  readonly zero: Int32Array
}

async function offer(gates: Gates, scaling: Scaling, {flips, offers}: Offer): Promise<Pads> {
  const {bits, lanes} = scaling
  const blank = () => new Int32Array(offers.length)
  const pads = {choices: new Int32Array(flips.length), chosen: blank(), zero: blank()}
  const stride = inBlocks(offers.length / lanes)
  const piece = 128 * Math.ceil(PIECE_WORDS / stride / 128)
  for (let first = 0; first < lanes; first += piece) {
    const count = Math.min(piece, lanes - first)
    const drawn = await gates.ots.long(count, 4 * stride)
    pads.choices.set(wordsOf(drawn.choices).subarray(0, Math.ceil(count / 32)), first / 32)
    maskOffers(offers, pads, scaling, drawn, first, count)
    release(drawn.chosen)
  }
  xorTo(flips, 0, pads.choices, bits)
  return pads
}

/** An offer is pad 0 - pad 1 + (1 - 2 b) x. The receiver knows only one of the pads. */
function maskOffers(offers: Int32Array, kept: Pads, scaling: Scaling, drawn: LongPads, first: number, count: number) {
  const {bits, lanes, numbers} = scaling
  const {words, limbs} = numbers
  const [chosen, zero, mask] = [wordsOf(drawn.chosen), wordsOf(drawn.zero), wordsOf(drawn.mask)]
  const [run, stride] = [(words.length / lanes) | 0, (zero.length / count) | 0]
  for (let lane = 0, at = first * run; lane < count; lane++) {
    const bit = bitAt(bits, first + lane)
    for (let from = lane * stride, end = at + run; at < end;) {
      for (let i = 0, padCarry = 1, carry = bit; i < limbs; i++, at++, from++) {
        const pad0 = zero[from]!
        const notPad1 = ~(pad0 ^ mask[from]!)
        const pads = (pad0 + notPad1 + padCarry) | 0
        const term = words[at]! ^ -bit
        padCarry = carryOf(pad0, notPad1, pads)
        carry = carryOf(pads, term, (offers[at] = (pads + term + carry) | 0))
        kept.chosen[at] = chosen[from]!
        kept.zero[at] = pad0
      }
    }
  }
}

/**
 * The receiver's chosen pad, plus the offer if its random choice c is 1, is the sender's pad 0 plus c times the term. Where
 * its true bit is not c, both negate their parts, and the sender adds the term, which turns its b x into (1 - b) x.
 */
function finish({bits, lanes, numbers: {words, limbs}}: Scaling, pads: Pads, {flips, offers}: Offer): Additive {
  const {choices, chosen, zero} = pads
  const run = (words.length / lanes) | 0
  for (let lane = 0, at = 0; lane < lanes; lane++) {
    const bit = bitAt(bits, lane)
    const choice = bitAt(choices, lane)
    const peerFlip = bitAt(flips, lane)
    for (const end = at + run; at < end;) {
      for (let i = 0, receivedCarry = 0, sentCarry = 1 ^ peerFlip, carry = bit ^ choice; i < limbs; i++, at++) {
        const offered = offers[at]! & -choice
        const received = (chosen[at]! + offered + receivedCarry) | 0
        receivedCarry = carryOf(chosen[at]!, offered, received)
        const own = words[at]! & -(bit ^ peerFlip)
        const pad = zero[at]! ^ (peerFlip - 1)
        const sent = (own + pad + sentCarry) | 0
        sentCarry = carryOf(own, pad, sent)
        const signed = received ^ -(bit ^ choice)
        carry = carryOf(sent, signed, (chosen[at] = (sent + signed + carry) | 0))
      }
    }
  }
  return new Additive(chosen, limbs)
}

/** The low planes of each server's own shares, as two secret numbers that add up to the list's. */
export function summandsOf(gates: Gates, {words, limbs, count}: Additive, bits: number): [Shares[], Shares[]] {
  const records = Records.blank(count, widthFor(32 * limbs))
  for (let i = 0; i < count; i++) {
    for (let limb = 0; limb < limbs; limb++) records.words[i * records.width + limb] = words[i * limbs + limb]!
  }
  const mine = toPlanes(records, bits)
  const none = new Array<Shares>(bits).fill(zeros(mine[0]!.length))
  return gates.role === 'c1' ? [mine, none] : [none, mine]
}

/** Whether each number x, with |x| < 2^bits, is negative: bit `bits` of the sum of its shares. */
export async function isNegative(gates: Gates, numbers: Additive, bits: number): Promise<Shares> {
  const [a, b] = summandsOf(gates, numbers, bits + 1)
  const sign = xor(a.pop()!, b.pop()!)
  // The lower bits carry just if those of one summand exceed the complement of the other's.
  const complement = b.map(plane => gates.not(plane))
  return xor(sign, await exceeds(gates, a, complement, sign.length))
}

/** Whether a > b, always by a tree: these numbers are wide, and to ripple would take an exchange for each bit. */
export async function exceeds(gates: Gates, a: Planes, b: Planes, words: number): Promise<Shares> {
  const [span] = await joinAll(gates, [spansOf(gates, {a, b, subtracts: true, carry: zeros(words)})])
  return span!.value
}

/** Shared bits as the numbers 0 and 1, of one word each. */
export async function numbersOf(gates: Gates, bits: Shares, lanes: number): Promise<Additive> {
  return (await timesBits(gates, [{bits, lanes, numbers: Additive.constant(gates, 1n, lanes, 1)}]))[0]!
}

/** Whether more than `most` of the first `lanes` lanes are set, in lane 0 of a short vector. */
export async function hasMoreThan(gates: Gates, vector: Shares, lanes: number, most: number): Promise<Shares> {
  const count = (await numbersOf(gates, vector, lanes)).sums(1, () => 0)
  const room = Additive.constant(gates, BigInt(Math.min(most, lanes)), 1, 1).minus(count)
  return isNegative(gates, room, 32 - Math.clz32(lanes | 1))
}
