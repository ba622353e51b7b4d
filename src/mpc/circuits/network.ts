/**
 * Rows on their way through layers of secret switches, on a power of two of lanes. Nothing is opened: the switches are
 * shared bits, and a vector can later be sent through the same ones, either way.
 *
 * Rows are sorted bit by bit. One butterfly sends the rows whose bit is clear to the front, in their order, and the others
 * to the back, in reverse. Its switches are linear in those bits (see compaction.ts), so nothing is compared. Done for each
 * bit of a key's reflected Gray code, lowest first, that sorts by the key. It takes a third of the transfers of Batcher's
 * network, and fewer exchanges.
 */
import type {LinkClass} from '../crypto/peer.js'
import {atLeast, comparisonWork} from './arithmetic.js'
import {joined, resized, unstacked, xor, xorOfEarlier, zeros, type Shares} from './bits.js'
import {depthOf, repeated, type Work} from './cost.js'
import {Held} from './factors.js'
import type {Gates} from './gates.js'
import {addToBoth, paired} from './lanes.js'

/** Half of them are still whole blocks. */
export const lanesFor = (rows: number): number => Math.max(256, 2 ** depthOf(rows))

/** Of layers that move so many planes, and later one vector back. */
export const layersWork = (layers: number, lanes: number, planes: number): Work => ({
  exchanges: 2 * layers,
  transfers: (layers * lanes) / 2,
  bulk: (layers * lanes * (planes + 1)) / 2,
})

export const sortWork = (lanes: number, keyBits: number, planes: number): Work =>
  layersWork(keyBits * depthOf(lanes), lanes, planes)

export const mergeWork = (link: LinkClass, lanes: number, keyBits: number, planes: number): Work[] => [
  layersWork(depthOf(lanes), lanes, planes),
  repeated(depthOf(lanes), comparisonWork(link, keyBits, lanes / 2, false)),
]

/** Spare pads take two bits a lane in each layer. Past 32 MB of them, the way back draws fresh transfers instead. */
const MOST_SPARE_LANES = 2 ** 27

/** Some neighbouring planes, which hold a number. */
export interface Field {
  readonly first: number
  readonly width: number
}

export class SwitchNetwork {
  readonly lanes: number
  readonly #gates: Gates
  readonly #words: number
  readonly #stack: Shares
  readonly #layers: {span: number; crosses: Held}[] = []

  /** Lanes past the end of a plane are zeros. */
  constructor(gates: Gates, planes: readonly Shares[], lanes: number) {
    this.lanes = lanes
    this.#gates = gates
    this.#words = lanes / 32
    this.#stack = joined(planes.map(plane => resized(plane, this.#words)))
  }

  /** As the layers so far have left them. Further layers change them in place. */
  get planes(): Shares[] {
    return unstacked(this.#stack, this.#words)
  }

  /** One layer. Its transfers have a bit of pad to spare, so that one later vector needs none. */
  async cross(span: number, switches: Shares, differences = paired(this.#stack, span, true)): Promise<void> {
    const crosses = new Held(switches, this.#stack.length / this.#words + 1)
    await crosses.renew(this.#gates.ots)
    addToBoth(this.#stack, span, await this.#gates.and(crosses, differences))
    const keepsPad = this.#layers.length * this.lanes < MOST_SPARE_LANES
    this.#layers.push({span, crosses: keepsPad ? crosses.rest() : new Held(switches, 1)})
  }

  /**
   * One butterfly, by the XOR of some planes. In blocks smaller than the whole, just half of each block's bits must be set.
   */
  async split(planes: readonly number[], block = this.lanes): Promise<void> {
    const all = this.planes
    for (let span = 1; span < block; span *= 2) {
      const isSet = xor(all[planes[0]!]!, ...planes.slice(1).map(plane => all[plane]!))
      // Two lanes have as many clear bits as set ones, modulo 2.
      const before = 2 * span < block ? paired(xorOfEarlier(isSet, 2 * span), span, true) : zeros(this.#words / 2)
      await this.cross(span, xor(before, paired(isSet, span, false)))
    }
  }

  /** Least first. Rows of equal keys stay in their order only if it `isStable`, which costs as much as a bit more. */
  async sort({first, width}: Field, isStable: boolean): Promise<void> {
    if (isStable && width > 0) await this.split([first])
    for (let bit = 0; bit < width; bit++)
      await this.split(bit + 1 < width ? [first + bit, first + bit + 1] : [first + bit])
  }

  /** Batcher's bitonic merge, which sorts keys that first fall and then rise. */
  async merge({first, width}: Field): Promise<void> {
    const words = this.#words / 2
    for (let span = this.lanes / 2; span >= 1; span /= 2) {
      const differences = paired(this.#stack, span, true)
      const keys = this.#stack.subarray(first * this.#words, (first + width) * this.#words) as Shares
      const lower = paired(keys, span, false)
      const upper = xor(lower, differences.subarray(first * words, (first + width) * words) as Shares)
      const comparison = {a: unstacked(lower, words), b: unstacked(upper, words), strictly: true}
      await this.cross(span, (await atLeast(this.#gates, [comparison], words))[0]!, differences)
    }
  }

  /** Sends a vector the way that the rows went. */
  forth(vector: Shares): Promise<Shares> {
    return this.#send(vector, this.#layers)
  }

  /** Sends a bit for each lane back to the lane that its row came from. */
  back(vector: Shares): Promise<Shares> {
    return this.#send(vector, this.#layers.toReversed())
  }

  async #send(vector: Shares, layers: readonly {span: number; crosses: Held}[]): Promise<Shares> {
    const moved = resized(vector, this.#words).slice() as Shares
    for (const {span, crosses} of layers)
      addToBoth(moved, span, await this.#gates.and(crosses, paired(moved, span, true)))
    return moved
  }
}

/** Where each of some numbers lies, once their planes are laid end to end. */
export function fieldsOf<Name extends string>(numbers: Record<Name, readonly unknown[]>): Record<Name, Field> {
  let end = 0
  const fields = Object.entries<readonly unknown[]>(numbers).map(([name, {length}]) => [
    name,
    {first: (end += length) - length, width: length},
  ])
  return Object.fromEntries(fields) as Record<Name, Field>
}

export const planesIn = (planes: readonly Shares[], {first, width}: Field): Shares[] =>
  planes.slice(first, first + width)
