/**
 * A Benes network for any number of rows, which can be set to any permutation.
 * It works in place. A layer of span s, a power of two, has a switch between x and x + s for every x whose bit s is
 * clear, as far as the rows go. The spans rise from 1 and fall back to it.
 */
import {setImmediate as nextTurn} from 'node:timers/promises'
import {wordsFor, type Bits} from './bits.js'
import {depthOf} from './cost.js'

export interface Layer {
  readonly span: number
  readonly switches: number
  /** Bit i is set where switch i crosses. */
  readonly crossed: Bits
}

/** The lower of the two rows that switch i joins. */
export const lowerRow = (i: number, span: number): number => 2 * i - (i & (span - 1))

/** The spans of the layers for so many rows. In the middle, the way in would never cross, and is left out. */
export function spansFor(rows: number): number[] {
  const rising = Array.from({length: depthOf(rows)}, (_, level) => 2 ** level)
  return [...rising.slice(0, -1), ...rising.toReversed()]
}

/** Subnetworks of up to this many rows are set without giving way to other work. */
const ROWS_A_TURN = 1 << 15

/** The layers that bring row `order[i]` to place i. Each subnetwork is set before the next, so that it stays in the cache. */
export async function route(order: Uint32Array): Promise<Layer[]> {
  const rows = order.length
  const layers = spansFor(rows).map(span => {
    const switches = Math.floor(rows / (2 * span)) * span + Math.max(0, (rows % (2 * span)) - span)
    return {span, switches, crossed: new Int32Array(wordsFor(switches)) as Bits}
  })
  const router = new Router(order, layers)
  const setInTurns = async (level: number, lowest: number, at: number, count: number): Promise<void> => {
    if (count <= ROWS_A_TURN) {
      router.setAll(level, lowest, at, count)
      return
    }
    const half = router.setOuter(level, lowest, at, count)
    await nextTurn()
    await setInTurns(level + 1, lowest, at, half)
    await setInTurns(level + 1, lowest + 2 ** level, at + half, count - half)
  }
  await setInTurns(0, 0, 0, rows)
  return layers
}

const UNSET = -1

/** A subnetwork has every 2^level-th row from `lowest` on. Its permutation lies at `at` in its level's list. */
class Router {
  readonly #layers: readonly Layer[]
  /** Levels take turns with these. */
  readonly #sources: [Int32Array, Int32Array]
  readonly #partners: Int32Array
  readonly #crosses: Int8Array

  constructor(order: Uint32Array, layers: readonly Layer[]) {
    this.#layers = layers
    this.#sources = [new Int32Array(order), new Int32Array(order.length)]
    this.#partners = new Int32Array(order.length)
    this.#crosses = new Int8Array((order.length >> 1) + 1)
  }

  setAll(level: number, lowest: number, at: number, count: number): void {
    if (count < 2) return
    const half = this.setOuter(level, lowest, at, count)
    this.setAll(level + 1, lowest, at, half)
    this.setAll(level + 1, lowest + (1 << level), at + half, count - half)
  }

  /** Sets the first and last layer, and leaves a permutation for each half. Returns the size of half 0. */
  setOuter(level: number, lowest: number, at: number, count: number): number {
    const source = this.#sources[level & 1]!
    const inner = this.#sources[~level & 1]!
    const crosses = this.#chooseHalves(source, at, count)
    const inward = this.#layers[level]!.crossed
    const outward = this.#layers[this.#layers.length - 1 - level]!.crossed
    const pairs = count >> 1
    const half = count - pairs
    for (let pair = 0, i = lowest; pair < pairs; pair++, i += 1 << level) {
      const row = source[at + 2 * pair]!
      const side = crosses[row >> 1]! ^ (row & 1)
      inward[i >> 5]! |= crosses[pair]! << i
      outward[i >> 5]! |= side << i
      inner[at + pair] = source[at + 2 * pair + side]! >> 1
      inner[at + half + pair] = source[at + 2 * pair + 1 - side]! >> 1
    }
    if (half > pairs) inner[at + pairs] = source[at + count - 1]! >> 1
    return half
  }

  /**
   * The looping algorithm: whether each switch on the way in crosses. Two rows that share a switch on the way in, or on the
   * way out, take different halves. A row without a partner has no switch, and must take half 0.
   */
  #chooseHalves(source: Int32Array, at: number, count: number): Int8Array {
    const partners = this.#partners
    const crosses = this.#crosses
    for (let place = 0; place + 1 < count; place += 2) {
      partners[source[at + place]!] = source[at + place + 1]!
      partners[source[at + place + 1]!] = source[at + place]!
      crosses[place >> 1] = UNSET
    }
    if (count & 1) {
      for (let row = count - 1; ; row = partners[row]! ^ 1) {
        crosses[row >> 1] = row & 1
        if (row === source[at + count - 1]) break
      }
    }
    for (let first = 0; first + 1 < count; first += 2) {
      for (let row = first; crosses[row >> 1] === UNSET; row = partners[row]! ^ 1) crosses[row >> 1] = row & 1
    }
    return crosses
  }
}
