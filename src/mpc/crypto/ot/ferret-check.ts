/**
 * Ferret's consistency check, on a lot of trees at once. A false offer would spoil leaves that depend on the hole, and so
 * tell the sender where the noise is.
 *
 * With coefficients chi in GF(2^128), the sender's leaves sum to V and the receiver's to W = V + phi Delta, where phi is
 * the sum of chi at the holes. The receiver sends phi under the choices of 128 spare transfers, which turn phi Delta into
 * one part at each side. The sender responds with a hash of V plus its part, and the receiver compares its own.
 *
 * The offers so far pick each group's coefficients, as in emp-ot, so the sender sums its leaves as it grows them. A false
 * offer passes only with a right guess at the holes. A false challenge gets a hash of all of Delta, which shows nothing.
 */
import {hash, timingSafeEqual} from 'node:crypto'
import {BLOCK} from '../kernels.js'
import {randomBytes} from '../random.js'
import {DIGEST_BYTES, digestOf, xor} from './bytes.js'
import {Ferret, OFFER_WORDS, ROOT_WORDS} from './ferret.js'
import type {OtKernels} from './kernels/contract.js'
import {MASK_ROWS, ROW_WORDS} from './parameters.js'

export const [CHALLENGE_BYTES, RESPONSE_BYTES] = [BLOCK, DIGEST_BYTES]

export class TreeSender {
  readonly #ferret: Ferret
  readonly #sums: LeafSums
  readonly #delta: Uint8Array

  /** @param coin a digest that both servers have for this session alone */
  constructor(kernels: OtKernels, delta: Uint8Array, base: Int32Array, coin: Uint8Array) {
    this.#ferret = new Ferret(kernels, delta, base)
    this.#sums = new LeafSums(kernels, coin)
    this.#delta = delta
  }

  /** Fills `offers` for the next groups. Returns what makes the response to the peer's challenge. */
  offer(offers: Int32Array): (challenge: Uint8Array) => Uint8Array {
    const masks = this.#ferret.masks()
    const roots = new Int32Array(randomBytes(4 * ROOT_WORDS * (offers.length / OFFER_WORDS)).buffer)
    const {ofLeaves} = this.#sums.over(offers, (offer, i) => this.#ferret.offer(offer, roots.subarray(i * ROOT_WORDS)))
    return challenge => {
      const keyOf = (i: number) => blockOf(masks, i, 0).map((q, j) => q ^ (this.#delta[j]! & -termOf(challenge, i)))
      return responseTo(ofLeaves, keyOf)
    }
  }
}

export class TreeReceiver {
  readonly #ferret: Ferret
  readonly #sums: LeafSums

  constructor(kernels: OtKernels, base: Int32Array, coin: Uint8Array) {
    this.#ferret = new Ferret(kernels, new Uint8Array(BLOCK), base)
    this.#sums = new LeafSums(kernels, coin)
  }

  /** For the peer's offers of the next groups. */
  challenge(offers: Int32Array): {challenge: Uint8Array; accepts: (response: Uint8Array) => boolean} {
    const masks = this.#ferret.masks()
    const {ofLeaves, atHoles} = this.#sums.over(offers, offer => this.#ferret.rebuild(offer))
    const choices = new Uint8Array(BLOCK)
    for (let i = 0; i < MASK_ROWS; i++) choices[i >> 3]! |= (masks[i * ROW_WORDS + 4]! & 1) << (7 - (i & 7))
    const expected = responseTo(ofLeaves, i => blockOf(masks, i, 1))
    return {challenge: xor(atHoles, choices), accepts: response => timingSafeEqual(response, expected)}
  }
}

/** The sums of one direction's leaves. */
class LeafSums {
  readonly #kernels: OtKernels
  /** The hash of all offers so far, and room for the next. */
  readonly #transcript = new Int32Array(DIGEST_BYTES / 4 + OFFER_WORDS)
  readonly #digest = new Uint8Array(this.#transcript.buffer, 0, DIGEST_BYTES)

  constructor(kernels: OtKernels, coin: Uint8Array) {
    this.#kernels = kernels
    this.#digest.set(coin)
  }

  over(offers: Int32Array, leavesOf: (offer: Int32Array, i: number) => Int32Array) {
    const [sums, key] = [new Int32Array(ROW_WORDS), this.#digest.subarray(0, BLOCK)]
    for (let i = 0; i < offers.length / OFFER_WORDS; i++) {
      const offer = offers.subarray(i * OFFER_WORDS, (i + 1) * OFFER_WORDS)
      const leaves = leavesOf(offer, i)
      this.#transcript.set(offer, DIGEST_BYTES / 4)
      this.#digest.set(hash('sha256', this.#transcript, 'buffer'))
      this.#kernels.digest(sums, leaves, key)
    }
    return {ofLeaves: blockOf(sums, 0, 0), atHoles: blockOf(sums, 0, 1)}
  }
}

const blockOf = (rows: Int32Array, row: number, half: number) =>
  new Uint8Array(rows.buffer, (2 * row + half) * BLOCK, BLOCK)

/** The coefficient of X^i, in GCM's order of bits. */
const termOf = (element: Uint8Array, i: number) => (element[i >> 3]! >> (7 - (i & 7))) & 1

/** The hash of `sum` plus every `keyOf(i)` X^i, by Horner's rule modulo X^128 + X^7 + X^2 + X + 1. */
function responseTo(sum: Uint8Array, keyOf: (i: number) => Uint8Array): Uint8Array {
  const part = new Uint8Array(BLOCK)
  for (let i = MASK_ROWS - 1; i >= 0; i--) {
    const [key, overflow] = [keyOf(i), 0xe1 & -termOf(part, 127)]
    for (let j = BLOCK - 1; j >= 0; j--) part[j] = key[j]! ^ (part[j]! >> 1) ^ (j > 0 ? part[j - 1]! << 7 : overflow)
  }
  return digestOf('response', xor(sum, part))
}
