/**
 * Sorts shared rows by a secret key, and can put a vector back in the first order.
 *
 * The rows are shuffled, and their keys are made distinct by their first positions. The order of such keys is a uniformly
 * random permutation, whatever the table, so the outcomes of comparisons can be opened (Hamada, Kikuchi, Ikarashi, Chida
 * and Takahashi). Quicksort then runs with many pivots at once. Each level is padded to one number of comparisons, and
 * the levels to one number, so that not even that permutation shows in the traffic. Should the levels not suffice, which
 * depends on the permutation alone, more follow.
 */
import type {LinkClass} from '../crypto/peer.js'
import {atLeast, comparisonWork} from './arithmetic.js'
import {bitAt, bitsFrom, gather, wordsFor, type Bits, type Shares} from './bits.js'
import {depthOf, type Work} from './cost.js'
import type {Gates} from './gates.js'
import {toPlanes, toRecords, type Records} from './records.js'
import {inverseOf, Shuffle, shuffleWork} from './shuffle.js'

/** A level has this many comparisons for each row. As parts of the order get settled, the others get more pivots. */
const PIVOTS = 4

/** The logarithm of a row's part shrinks by 1/2 + 1/3 + 1/4 + 1/5 in a level, on average. The rest is for the unluckiest. */
export const levelsFor = (rows: number): number =>
  rows < 2 ? 0 : Math.ceil(Math.log(rows / PIVOTS) / (77 / 60) + 3.75)

export function sortWork(link: LinkClass, rows: number, keyBits: number, carriedBits: number): Work[] {
  const width = keyBits + depthOf(rows)
  const level = [comparisonWork(link, width, PIVOTS * rows, false), {exchanges: 1, transfers: 8 * PIVOTS * rows}]
  const levels = Array.from({length: levelsFor(rows)}, () => level).flat()
  return [shuffleWork(rows, width + carriedBits), ...levels, shuffleWork(rows, 1)]
}

export class Sort {
  readonly #gates: Gates
  readonly #count: number
  readonly #shuffle: Shuffle
  #rows!: Records
  #planes = {position: 0, key: 0, carried: 0}
  #order!: Uint32Array

  constructor(gates: Gates, count: number) {
    this.#gates = gates
    this.#count = count
    this.#shuffle = new Shuffle(gates, count)
  }

  async shuffle(key: readonly Shares[], carried: readonly Shares[]): Promise<void> {
    const count = this.#count
    const bitOfPositions = (bit: number) => bitsFrom(count, lane => (lane >> bit) & 1)
    const position = Array.from({length: depthOf(count)}, (_, bit) => this.#gates.input('c1', bitOfPositions(bit)))
    this.#planes = {position: position.length, key: key.length, carried: carried.length}
    this.#rows = await this.#shuffle.apply(toRecords([...position, ...key, ...carried], count))
  }

  /** The planes that were shuffled, least key first. Equal keys keep the order that they had before the shuffle. */
  async sort(): Promise<{key: Shares[]; carried: Shares[]}> {
    const count = this.#count
    const {position, key, carried} = this.#planes
    const order = (this.#order = Uint32Array.from({length: count}, (_, row) => row))
    let parts: Uint32Array[] = count > 1 ? [order] : []
    for (let level = 0; level < levelsFor(count) || parts.length > 0; level++) {
      const pivots = mostPivots(parts, PIVOTS * count)
      const isAbove = await this.#compare(pairsIn(parts, pivots, PIVOTS * count), position + key)
      parts = splitAll(parts, pivots, isAbove)
    }
    const planes = toPlanes(this.#rows.gather(order), position + key + carried)
    return {key: planes.slice(position, position + key), carried: planes.slice(position + key)}
  }

  async restore(vector: Shares): Promise<Shares> {
    const shuffled = toRecords([gather(vector, inverseOf(this.#order))], this.#count)
    return toPlanes(await this.#shuffle.undo(shuffled), 1)[0]!
  }

  async #compare(pairs: readonly [Uint32Array, Uint32Array], width: number): Promise<Bits> {
    const [a, b] = pairs.map(rows => toPlanes(this.#rows.gather(rows), width))
    const [isAbove] = await atLeast(this.#gates, [{a: a!, b: b!, strictly: true}], wordsFor(pairs[0].length))
    return this.#gates.open('order', isAbove!)
  }
}

/** The first rows of a part are its pivots, and each row is compared with the pivots before it. */
function mostPivots(parts: readonly Uint32Array[], comparisons: number): number {
  const needed = (most: number) =>
    parts.reduce((sum, {length}) => {
      const pivots = Math.min(most, length - 1)
      return sum + pivots * length - (pivots * (pivots + 1)) / 2
    }, 0)
  let pivots = PIVOTS
  while (needed(pivots + 1) > needed(pivots) && needed(pivots + 1) <= comparisons) pivots++
  return pivots
}

/** Rows and their pivots. The pairs that fill the level compare row 0 with itself. */
function pairsIn(parts: readonly Uint32Array[], pivots: number, comparisons: number): [Uint32Array, Uint32Array] {
  const [rows, against] = [new Uint32Array(comparisons), new Uint32Array(comparisons)]
  let next = 0
  for (const part of parts) {
    for (let i = 1; i < part.length; i++) {
      for (let pivot = 0; pivot < Math.min(i, pivots); pivot++, next++)
        [rows[next], against[next]] = [part[i]!, part[pivot]!]
    }
  }
  return [rows, against]
}

/** Rearranges each part around its pivots, and returns the stretches between them that still need sorting. */
function splitAll(parts: readonly Uint32Array[], most: number, isAbove: Bits): Uint32Array[] {
  const unsorted: Uint32Array[] = []
  let next = 0
  for (const part of parts) {
    const pivots = Math.min(most, part.length)
    const pivotsBelow = new Uint32Array(part.length)
    for (let i = 1; i < part.length; i++) {
      for (let pivot = 0; pivot < Math.min(i, pivots); pivot++) {
        if (bitAt(isAbove, next++)) pivotsBelow[i]!++
        else if (i < pivots) pivotsBelow[pivot]!++
      }
    }
    // Stretch r lies just below the pivot of rank r.
    const stretches = Array.from({length: 2 * pivots + 1}, (): number[] => [])
    part.forEach((row, i) => stretches[2 * pivotsBelow[i]! + Number(i < pivots)]!.push(row))
    let at = 0
    for (const rows of stretches) {
      part.set(rows, at)
      if (rows.length > 1) unsorted.push(part.subarray(at, at + rows.length))
      at += rows.length
    }
  }
  return unsorted
}
