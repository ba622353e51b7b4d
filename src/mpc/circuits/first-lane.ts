/**
 * Picks the first set lane of a vector, and reads that lane of some planes, in two steps and with next to no transfers.
 *
 * The lanes are laid out as a square. Any-lane tests on prefixes find the first line that has a set lane, and then the
 * first place in that line. From there on every prefix has one, so the outcomes multiply the differences of neighbouring
 * lines, and the products add up to that line. Each costs one transfer, however long it is.
 */
import {weighingWork, type AnyLaneTest} from './any-lane.js'
import {joined, laneOf, lanesFrom, resized, unstacked, xor, xorTo, zeros, type SharedBit, type Shares} from './bits.js'
import type {Work} from './cost.js'
import {EachRow} from './factors.js'
import type {Gates} from './gates.js'
import {earlier} from './lanes.js'
import {toRecords} from './records.js'

/** The first line that has a set lane: its mark among the lines, that line of the vector, and of each plane. */
export interface FirstLine {
  /** None if there is only one line. */
  readonly mark: Shares | undefined
  readonly lanes: Shares
  readonly planes: readonly Shares[]
}

/** If no lane was set, all of this is zero. */
export interface FirstRow {
  readonly bits: SharedBit[]
  /** One more exchange marks its lane among all. */
  selector(): Promise<Shares>
}

const lineWordsFor = (lanes: number) => 4 * Math.ceil(Math.sqrt(Math.max(1, lanes)) / 128)

const placesIn = (lanes: number) => Math.max(1, Math.min(lanes, 32 * lineWordsFor(lanes)))

const linesIn = (lanes: number) => Math.ceil(lanes / 32 / lineWordsFor(lanes))

export const firstLaneTests = (lanes: number): number => placesIn(lanes) + linesIn(lanes)

export const firstLaneWork = (lanes: number, planes: number, isGarbled: boolean): Work[] => [
  weighingWork(linesIn(lanes), (planes + 2) * lanes, isGarbled),
  weighingWork(placesIn(lanes), planes * placesIn(lanes), isGarbled),
]

export class FirstLane {
  readonly #gates: Gates
  readonly #any: AnyLaneTest
  readonly #places: number
  readonly #words: number
  readonly #planes: number
  readonly #lineWords: number
  /** For each line, that line of every plane, less the next one's. */
  readonly #differences: Shares[]

  constructor(gates: Gates, any: AnyLaneTest, lanes: number, planes: readonly Shares[]) {
    this.#gates = gates
    this.#any = any
    this.#places = placesIn(lanes)
    this.#words = planes[0]!.length
    this.#planes = planes.length
    this.#lineWords = lineWordsFor(lanes)
    const length = Math.ceil(this.#words / this.#lineWords)
    const lines = Array.from({length}, (_, line) => joined(planes.map(plane => this.#lineOf(plane, line))))
    const width = planes.length * this.#lineWords
    this.#differences = unstacked(lessTheNext(joined(lines), width), width)
  }

  async findLine(vector: Shares): Promise<FirstLine> {
    const [lines, words] = [this.#differences, this.#lineWords]
    if (lines.length === 1) return {mark: undefined, lanes: vector, planes: unstacked(lines[0]!, words)}
    const own = lessTheNext(vector, words)
    const rows = joined(lines.flatMap((planes, line) => [this.#lineOf(own, line), planes]))
    const {areSet, sum} = await this.#any.weigh(this.#any.hashPrefixes(vector, words), rows)
    const [lanes, ...planes] = unstacked(sum, words)
    return {mark: firstOf(areSet, lines.length), lanes: lanes!, planes}
  }

  async read({mark, lanes, planes}: FirstLine): Promise<FirstRow> {
    const {words, width} = toRecords(planes, this.#places)
    const hashes = this.#any.hashLanePrefixes(lanes, this.#places)
    const {areSet, sum} = await this.#any.weigh(hashes, lessTheNext(words as Shares, width))
    const place = resized(firstOf(areSet, this.#places), this.#lineWords)
    const inLine = (mark: Shares) =>
      this.#gates.and(new EachRow(mark, this.#differences.length), joined(this.#differences.map(() => place)))
    return {
      bits: Array.from({length: this.#planes}, (_, plane) => laneOf(sum, plane)),
      selector: async () => resized(mark ? await inLine(mark) : place, this.#words),
    }
  }

  #lineOf(vector: Shares, line: number): Shares {
    return resized(vector.subarray(line * this.#lineWords, (line + 1) * this.#lineWords) as Shares, this.#lineWords)
  }
}

/** Each run of so many words, XORed with the one after it. */
function lessTheNext(stack: Shares, words: number): Shares {
  const differences = stack.slice() as Shares
  xorTo(differences, 0, stack.subarray(words), stack)
  return differences
}

/** Of the answers for ever longer prefixes, marks the first that is set. */
const firstOf = (prefixes: Shares, count: number) =>
  lanesFrom(xor(prefixes, earlier(prefixes, 1, 2 ** 30, zeros(prefixes.length))), 0, count)
