/**
 * The gates of the GMW protocol, on vectors. Circuits are written once, and both servers run them in step.
 * Only `open` shows either server anything: all else that crosses is under a pad bit that serves once.
 */
import {heapWords, kernels, WORKSPACE} from '../crypto/kernels.js'
import type {OtSupply} from '../crypto/ot/supply.js'
import type {Peer} from '../crypto/peer.js'
import {release} from '../crypto/release.js'
import {bytesOf, keepLanes, spread, wordsOf, xor, xorTo, zeros, type Bits, type SharedBit, type Shares} from './bits.js'
import {Held, Known, padsForBits, type Factor, type Flips, type Pad} from './factors.js'

export type Product = readonly [factor: Factor, operand: Shares]

export class Gates {
  /** C1 carries the public constants: its share of 1 is 1, and C2's is 0. */
  readonly one: SharedBit

  constructor(
    readonly peer: Peer,
    readonly ots: OtSupply,
  ) {
    this.one = (peer.role === 'c1' ? 1 : 0) as SharedBit
  }

  notBit(bit: SharedBit): SharedBit {
    return (bit ^ this.one) as SharedBit
  }

  not(vector: Shares): Shares {
    return xor(vector, spread(this.one, vector.length))
  }

  /** Shares of a vector that the server `owner` knows. The other passes any vector of that length. */
  input(owner: Peer['role'], bits: Bits): Shares {
    return owner === this.peer.role ? (bits as Int32Array as Shares) : zeros(bits.length)
  }

  sharesOf(factor: Factor, words: number): Shares {
    if (typeof factor === 'number') return spread(factor, words)
    if (factor instanceof Known) return this.input('c1', factor.bits)
    return factor instanceof Held ? factor.shares : factor
  }

  /** Any number of ANDs on vectors of one length, in one exchange. */
  async multiply(products: readonly Product[]): Promise<Shares[]> {
    const secret = products.filter(([factor]) => !(factor instanceof Known))
    const results = secret.length === 0 ? [] : await this.#multiplySecrets(secret)
    let next = 0
    return products.map(([factor, operand]) =>
      factor instanceof Known ? keepLanes(operand, factor.bits) : results[next++]!,
    )
  }

  async and(factor: Factor, operand: Shares): Promise<Shares> {
    return (await this.multiply([[factor, operand]]))[0]!
  }

  /** The AND of one or more vectors, as a tree. */
  async all(vectors: readonly Shares[]): Promise<Shares> {
    if (vectors.length === 1) return vectors[0]!
    const half = vectors.length >> 1
    const paired = await this.multiply(vectors.slice(0, half).map((left, i) => [left, vectors[half + i]!]))
    return this.all([...paired, ...vectors.slice(2 * half)])
  }

  /** Shows a secret to both servers. */
  async open(kind: string, vector: Shares): Promise<Bits> {
    const opened = wordsOf(await this.peer.swap(kind, bytesOf(vector)))
    xorTo(opened, 0, opened, vector)
    return opened as Bits
  }

  async #multiplySecrets(products: readonly Product[]): Promise<Shares[]> {
    const operands = products.map(([, operand]) => operand)
    const pads = await this.#padsFor(products, operands[0]!.length)
    const unsent = [...new Set(pads.map(pad => pad.flips))].filter(flips => !flips.theirs)
    const message = maskOperands(operands, pads, unsent)
    const reply = await this.peer.swap('gates', bytesOf(message))
    release(message)
    return finishProducts(operands, pads, unsent, wordsOf(reply))
  }

  async #padsFor(products: readonly Product[], words: number): Promise<Pad[]> {
    const bits = products.map(([factor]) => factor).filter(factor => typeof factor === 'number')
    const forBits = bits.length === 0 ? [] : (await padsForBits(this.ots, bits, words)).reverse()
    const pads: Pad[] = []
    for (const [factor] of products) {
      if (typeof factor === 'number') pads.push(forBits.pop()!)
      else
        pads.push(await (factor instanceof Held ? factor : new Held(this.sharesOf(factor, words), 1)).nextPad(this.ots))
    }
    return pads
  }
}

/** The message: each operand under the XOR of both pads, of which the peer knows only one, and then the new flips. */
function maskOperands(operands: readonly Shares[], pads: readonly Pad[], unsent: readonly Flips[]): Int32Array {
  const words = operands[0]!.length
  let at = operands.length * words
  const message = new Int32Array(unsent.reduce((length, flips) => length + flips.mine.length, at))
  operands.forEach((operand, i) => xorTo(message, i * words, operand, pads[i]!.mask))
  for (const {mine} of unsent) {
    message.set(mine, at)
    at += mine.length
  }
  return message
}

/**
 * As sender, a server's share of a cross term is the pad that the peer's flip names. As receiver, it is the chosen pad,
 * and the peer's message too if its share of x is 1. Its own term x z makes the third part.
 */
function finishProducts(
  operands: readonly Shares[],
  pads: readonly Pad[],
  unsent: readonly Flips[],
  reply: Int32Array,
): Shares[] {
  const words = operands[0]!.length
  let at = operands.length * words
  for (const flips of unsent) flips.theirs = reply.slice(at, (at += flips.mine.length))

  const result = heapWords.subarray(WORKSPACE / 4, WORKSPACE / 4 + words)
  return pads.map((pad, i) => {
    const received = reply.subarray(i * words, (i + 1) * words)
    place(0, pad.base, words)
    place(1, pad.flips.theirs!, words)
    place(2, pad.mask, words)
    place(3, pad.factor, words)
    place(4, operands[i]!, words)
    place(5, received, words)
    kernels.gate(WORKSPACE, 4 * words)
    received.set(result)
    return received as Shares
  })
}

/** Puts an operand of the gate in its slot. A single word stands for every lane. */
function place(slot: number, vector: Int32Array, words: number): void {
  const at = WORKSPACE / 4 + slot * words
  if (vector.length === 1) heapWords.fill(vector[0]!, at, at + words)
  else heapWords.set(vector, at)
}
