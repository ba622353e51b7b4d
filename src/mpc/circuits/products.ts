/** AND on shared vectors: the one message that any number of products takes, and what each server makes of the other's. */
import {release} from '../../base/release.js'
import type {OtSupply} from '../crypto/ot/supply.js'
import {gateByBits, gateByVector, xorTo, type GatePads} from '../crypto/vectors.js'
import {bitsFrom, bytesOf, wordsOf, type SharedBit, type Shares} from './bits.js'
import {drawForBits, drawForVectors, EachRow, Held, inBlocks, type Draw, type Factor, type Pad} from './factors.js'

export type Product = readonly [factor: Factor, operand: Shares]

/** @param products of which no factor is public */
export async function multiplySecrets(
  ots: OtSupply,
  products: readonly Product[],
  swap: (message: Uint8Array) => Promise<Uint8Array>,
): Promise<Shares[]> {
  const pads = await padsFor(ots, products)
  const unsent = new Set<Draw>()
  for (const {draw} of pads) if (!draw.peerFlips) unsent.add(draw)
  const message = maskOperands(products, pads, unsent)
  const reply = await swap(bytesOf(message))
  release(message)
  return finishProducts(products, pads, unsent, wordsOf(reply))
}

/** All the vectors that serve once share one draw, and so do the single bits whose operands are of one length. */
async function padsFor(ots: OtSupply, products: readonly Product[]): Promise<Pad[]> {
  const pads = new Array<Pad>(products.length)
  const [fresh, others]: [number[], number[]] = [[], []]
  const bitsByLength = new Map<number, number[]>()
  products.forEach(([factor, {length}], i) => {
    if (!fits(factor, length)) throw new RangeError('The two sides of a product differ in length')
    if (typeof factor !== 'number') (factor instanceof Int32Array ? fresh : others).push(i)
    else if (!bitsByLength.get(inBlocks(length))?.push(i)) bitsByLength.set(inBlocks(length), [i])
  })
  const factorsOf = <Kind extends Factor>(places: number[]) => places.map(i => products[i]![0] as Kind)

  if (fresh.length > 0) {
    const draw = await drawForVectors(ots, factorsOf<Shares>(fresh), 1)
    let at = 0
    for (const i of fresh) {
      pads[i] = {draw, at, lane: 32 * at}
      at += products[i]![1].length
    }
  }
  for (const [words, places] of bitsByLength) {
    const bits = factorsOf<SharedBit>(places)
    const lanes = bitsFrom(bits.length, lane => bits[lane]!)
    const draw = await drawForBits(ots, lanes, bits.length, words)
    places.forEach((i, lane) => (pads[i] = {draw, at: lane * words, lane}))
  }
  for (const i of others) {
    const [factor, {length}] = products[i] as [Held | EachRow, Shares]
    if (factor instanceof EachRow) {
      pads[i] = {draw: await drawForBits(ots, factor.bits, factor.rows, length / factor.rows), at: 0, lane: 0}
    } else {
      const vectors = length / factor.shares.length
      let pad
      while (!(pad = factor.nextPad(vectors))) await factor.renew(ots, vectors)
      pads[i] = pad
    }
  }
  return pads
}

/** The vectors of a stack are whole blocks. */
function fits(factor: Factor, words: number): boolean {
  if (factor instanceof EachRow) return factor.rows <= 32 * factor.bits.length && words % (4 * factor.rows) === 0
  if (factor instanceof Held) {
    const {length} = factor.shares
    return words > 0 && (words === length || (length % 4 === 0 && words % length === 0))
  }
  return !(factor instanceof Int32Array) || factor.length === words
}

/** The message: the new flips, and then each operand under the XOR of both pads, of which the peer knows only one. */
function maskOperands(products: readonly Product[], pads: readonly Pad[], unsent: ReadonlySet<Draw>): Int32Array {
  let words = products.reduce((sum, [, operand]) => sum + operand.length, 0)
  for (const {flips} of unsent) words += flips.length
  const message = new Int32Array(words)
  let to = 0
  for (const {flips} of unsent) {
    message.set(flips, to)
    to += flips.length
  }
  products.forEach(([, operand], i) => {
    xorTo(message, to, operand, pads[i]!.draw.mask, pads[i]!.at)
    to += operand.length
  })
  return message
}

/**
 * As sender, a server's share of a cross term is the pad that the peer's flip names. As receiver, it is the chosen pad,
 * and the peer's message too if its share of x is 1. Its own term x z makes the third part.
 */
function finishProducts(
  products: readonly Product[],
  pads: readonly Pad[],
  unsent: ReadonlySet<Draw>,
  reply: Int32Array,
): Shares[] {
  let at = 0
  for (const draw of unsent) draw.peerFlips = reply.slice(at, (at += draw.flips.length))
  return products.map(([factor, operand], i) => {
    const result = reply.subarray(at, (at += operand.length)) as Shares
    const {draw, at: padAt, lane} = pads[i]!
    const gate = typeof factor === 'number' || factor instanceof EachRow ? gateByBits : gateByVector
    gate(result, operand, draw as GatePads, padAt, lane, vectorWords(factor, operand))
    return result
  })
}

/** The length of each vector in an operand that may be a stack. */
function vectorWords(factor: Factor, {length}: Shares): number {
  if (factor instanceof EachRow) return length / factor.rows
  return factor instanceof Held ? factor.shares.length : length
}
