/**
 * Picks the first set lane of a vector, and reads that lane of some planes, in six exchanges and with next to no transfers.
 *
 * The lanes are laid out as a square. Any-lane tests on prefixes find the first line that has a set lane, and then the
 * first place in that line. Each of those secret bits multiplies whole lines, which costs one transfer however long they are.
 */
import {anyLaneWork, type AnyLaneTest} from './any-lane.js'
import {masked} from './arithmetic.js'
import {bitsFrom, joined, parity, resized, xor, type SharedBit, type Shares} from './bits.js'
import type {Work} from './cost.js'
import type {Gates, Product} from './gates.js'

/** The first line that has a set lane: its mark among the lines, that line of the vector, and of each plane. */
export interface FirstLine {
  readonly marks: readonly SharedBit[]
  readonly lanes: Shares
  readonly planes: readonly Shares[]
}

const lineWordsFor = (lanes: number) => 4 * Math.ceil(Math.sqrt(Math.max(1, lanes)) / 128)

export const firstLaneTests = (lanes: number): number =>
  Math.min(lanes, 32 * lineWordsFor(lanes)) + Math.ceil(lanes / 32 / lineWordsFor(lanes))

export const firstLaneWork = (lanes: number, planes: number): Work[] => [
  {...anyLaneWork(firstLaneTests(lanes)), exchanges: 6},
  {products: (planes + 2) * lanes},
]

export class FirstLane {
  readonly #gates: Gates
  readonly #any: AnyLaneTest
  readonly #lanes: number
  readonly #words: number
  readonly #lineWords: number
  /** For each line, that line of every plane. */
  readonly #lines: Shares[]

  constructor(gates: Gates, any: AnyLaneTest, lanes: number, planes: readonly Shares[]) {
    this.#gates = gates
    this.#any = any
    this.#lanes = lanes
    this.#words = planes[0]!.length
    this.#lineWords = lineWordsFor(lanes)
    const length = Math.ceil(this.#words / this.#lineWords)
    this.#lines = Array.from({length}, (_, line) => joined(planes.map(plane => this.#lineOf(plane, line))))
  }

  /** Three exchanges, or none if there is only one line. */
  async findLine(vector: Shares): Promise<FirstLine> {
    const planesIn = (line: Shares) =>
      Array.from({length: line.length / this.#lineWords}, (_, plane) => this.#lineOf(line, plane))
    if (this.#lines.length === 1) return {marks: [], lanes: vector, planes: planesIn(this.#lines[0]!)}
    const marks = firstOf(await this.#any.testPrefixes(vector, this.#lineWords))
    const products = await this.#gates.multiply(
      marks.map((mark, line) => [mark, joined([this.#lineOf(vector, line), this.#lines[line]!])]),
    )
    const [lanes, ...planes] = planesIn(xor(products[0]!, ...products.slice(1)))
    return {marks, lanes: lanes!, planes}
  }

  /** Two exchanges. The result marks a place in the line. */
  async findPlace({lanes}: FirstLine): Promise<Shares> {
    const marks = firstOf(await this.#any.testLanePrefixes(lanes, Math.min(this.#lanes, 32 * this.#lineWords)))
    return bitsFrom(marks.length, place => marks[place]!) as Int32Array as Shares
  }

  /** One exchange. If no lane was set, the selector and the bits are all zero. */
  async read({marks, planes}: FirstLine, place: Shares): Promise<{selector: Shares; bits: SharedBit[]}> {
    const gates = this.#gates
    const [lines, read] = await gates.together([
      () => (marks.length === 0 ? [place] : gates.multiply(marks.map((mark): Product => [mark, place]))),
      () => masked(gates, place, planes),
    ])
    return {selector: resized(joined(lines), this.#words), bits: read.map(parity)}
  }

  #lineOf(vector: Shares, line: number): Shares {
    return resized(vector.subarray(line * this.#lineWords, (line + 1) * this.#lineWords) as Shares, this.#lineWords)
  }
}

/** Of the answers for ever longer prefixes, marks the first that is set. */
const firstOf = (prefixes: readonly SharedBit[]) =>
  prefixes.map((bit, i) => (bit ^ (prefixes[i - 1] ?? 0)) as SharedBit)
