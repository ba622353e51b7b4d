/**
 * The gates of the GMW protocol, on vectors. Circuits are written once, and both servers run them in step.
 * This is a task's one door to the peer. Only `open` shows either server anything: all else that crosses is under a
 * mask that serves once.
 */
import type {OtSupply} from '../crypto/ot/supply.js'
import type {LinkClass, Peer, ServerRole} from '../crypto/peer.js'
import {release} from '../../base/release.js'
import {gateByBits, gateByVector, xorTo, type GatePads} from '../crypto/vectors.js'
import {
  bitAt,
  bitsFrom,
  bytesOf,
  everyLane,
  keepLanes,
  spread,
  wordsOf,
  xor,
  zeros,
  type Bits,
  type SharedBit,
  type Shares,
} from './bits.js'
import {
  drawForBits,
  drawForVectors,
  EachRow,
  Held,
  inBlocks,
  Known,
  type Draw,
  type Factor,
  type Pad,
} from './factors.js'
import {Lockstep} from './lockstep.js'

export type Product = readonly [factor: Factor, operand: Shares]

export class Gates {
  /** C1 carries the public constants: its share of 1 is 1, and C2's is 0. */
  readonly one: SharedBit
  readonly role: ServerRole
  readonly link: LinkClass
  readonly #peer: Peer
  readonly #lockstep: Lockstep
  #hasOpened = false

  constructor(
    peer: Peer,
    readonly ots: OtSupply,
  ) {
    this.#peer = peer
    this.#lockstep = new Lockstep(peer)
    this.role = peer.role
    this.link = peer.link
    this.one = (peer.role === 'c1' ? 1 : 0) as SharedBit
  }

  get hasOpened(): boolean {
    return this.#hasOpened
  }

  notBit(bit: SharedBit): SharedBit {
    return (bit ^ this.one) as SharedBit
  }

  not(vector: Shares): Shares {
    return xor(vector, spread(this.one, vector.length))
  }

  /** Shares of a vector that the server `owner` knows. The other passes any vector of that length. */
  input(owner: ServerRole, bits: Bits): Shares {
    return owner === this.role ? (bits as Int32Array as Shares) : zeros(bits.length)
  }

  sharesOf(factor: Factor, words: number): Shares {
    if (typeof factor === 'number') return spread(factor, words)
    if (factor instanceof Known) return this.input('c1', factor.bits)
    if (factor instanceof EachRow) {
      const [stack, length] = [zeros(words), words / factor.rows]
      for (let row = 0; row < factor.rows; row++) {
        stack.fill(everyLane(bitAt(factor.bits, row)), row * length, (row + 1) * length)
      }
      return stack
    }
    if (!(factor instanceof Held)) return factor
    if (factor.shares.length === words) return factor.shares
    const stack = zeros(words)
    for (let at = 0; at < words; at += factor.shares.length) stack.set(factor.shares, at)
    return stack
  }

  /** Any number of ANDs, in one exchange. Each may have a length of its own. */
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
    this.#hasOpened ||= kind !== 'coin'
    const opened = wordsOf(await this.#lockstep.swap(kind, bytesOf(vector)))
    xorTo(opened, 0, opened, vector)
    return opened as Bits
  }

  /** One exchange of equally long messages, each under a fresh mask of its sender's. */
  swapMasked(kind: string, payload: Uint8Array): Promise<Uint8Array> {
    return this.#lockstep.swap(kind, payload)
  }

  /** A message one way, under a fresh mask or encrypted. Not within `together`. */
  sendMasked(kind: string, payload: Uint8Array): Promise<void> {
    return this.#lockstep.alone().send(kind, payload)
  }

  /** @param bytes its length, or a bound on that */
  receiveMasked(kind: string, bytes: number | {readonly most: number}): Promise<Uint8Array> {
    const peer = this.#lockstep.alone()
    return typeof bytes === 'number' ? peer.receive(kind, bytes) : peer.receiveUpTo(kind, bytes.most)
  }

  /** The error for a peer that left the protocol. */
  fault(deed: string): Error {
    return this.#peer.fault(deed)
  }

  /**
   * Like `Promise.all`, but the circuits run in step and share their exchanges, so together they take as many as the
   * deepest. Each awaits one exchange at a time, and may call `together` itself.
   */
  together<const Branches extends readonly (() => unknown)[]>(branches: Branches): Promise<Results<Branches>> {
    return this.#lockstep.together(branches) as Promise<Results<Branches>>
  }

  async #multiplySecrets(products: readonly Product[]): Promise<Shares[]> {
    const pads = await padsFor(this.ots, products)
    const unsent = new Set<Draw>()
    for (const {draw} of pads) if (!draw.peerFlips) unsent.add(draw)
    const message = maskOperands(products, pads, unsent)
    const reply = await this.swapMasked('gates', bytesOf(message))
    release(message)
    return finishProducts(products, pads, unsent, wordsOf(reply))
  }
}

type Results<Branches extends readonly (() => unknown)[]> = {
  -readonly [I in keyof Branches]: Awaited<ReturnType<Branches[I]>>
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
