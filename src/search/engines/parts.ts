/** Several owners' rows as one table. Each server lays its own shares end to end, and widens them, with no talk. */
import {lanesFrom, wordsFor, zeros, type Shares} from '../../mpc/circuits/bits.js'
import type {Gates} from '../../mpc/circuits/gates.js'
import {Records, type RowSource} from '../../mpc/circuits/records.js'
import {rowWords, widthOf, type Plan} from '../query/plan.js'
import type {SharedColumn, SharedRows} from '../stored/rows.js'

/** Among several parts, a row has one more block, whose first word says its part. */
export const returnedWords = ({layout, parts}: Plan): number => rowWords(layout) + (parts.length > 1 ? 4 : 0)

type Constants = Pick<Gates, 'one' | 'not'>

/** @param loaded the rows of each of the plan's parts */
export function joinParts(gates: Constants, plan: Plan, loaded: readonly SharedRows[]): SharedRows {
  if (loaded.length === 1) return loaded[0]!
  const counts = loaded.map(({count}) => count)
  const joinColumn = (column: number): SharedColumn => {
    const each = loaded.map(({columns}) => columns.get(column)!)
    const numbers = each.map(({planes}) => widened(gates, planes, widthOf(plan, column)))
    return {
      present: endToEnd(
        each.map(({present}) => present),
        counts,
      ),
      planes: numbers[0]!.map((_, bit) =>
        endToEnd(
          numbers.map(planes => planes[bit]!),
          counts,
        ),
      ),
    }
  }
  return {
    count: plan.layout.rows,
    live: endToEnd(
      loaded.map(({live}) => live),
      counts,
    ),
    columns: new Map([...loaded[0]!.columns.keys()].map(column => [column, joinColumn(column)])),
    text: new JointRows(
      loaded.map(({text}) => text),
      returnedWords(plan),
      gates.one,
    ),
    cells: loaded[0]!.cells,
  }
}

/** Widths differ only in signed columns. Those are in offset binary, which is two's complement with its top bit flipped. */
function widened(gates: Constants, planes: readonly Shares[], width: number): Shares[] {
  const top = planes.at(-1)!
  return [...planes.slice(0, -1), ...new Array<Shares>(width - planes.length).fill(gates.not(top)), top]
}

/** The first so many lanes of each vector. */
function endToEnd(vectors: readonly Shares[], counts: readonly number[]): Shares {
  const all = zeros(wordsFor(counts.reduce((sum, count) => sum + count)))
  let first = 0
  for (const [i, count] of counts.entries()) {
    const [words, at, shift] = [lanesFrom(vectors[i]!, 0, count), first >> 5, first & 31]
    for (let word = 0; 32 * word < count; word++) {
      all[at + word]! |= words[word]! << shift
      if (shift > 0 && at + word + 1 < all.length) all[at + word + 1]! |= words[word]! >>> (32 - shift)
    }
    first += count
  }
  return all
}

class JointRows implements RowSource {
  readonly count: number
  readonly #parts: readonly RowSource[]
  readonly #one: number

  /** @param one this server's share of 1 */
  constructor(
    parts: readonly RowSource[],
    readonly width: number,
    one: number,
  ) {
    this.count = parts.reduce((sum, {count}) => sum + count, 0)
    this.#parts = parts
    this.#one = one
  }

  range(first: number, end: number): Records {
    return this.gather(Uint32Array.from({length: end - first}, (_, i) => first + i))
  }

  gather(rows: ArrayLike<number>): Records {
    const {words, width} = Records.blank(rows.length, this.width)
    let first = 0
    for (const [part, source] of this.#parts.entries()) {
      const places: number[] = []
      for (let i = 0; i < rows.length; i++) if (rows[i]! >= first && rows[i]! < first + source.count) places.push(i)
      const own = source.gather(places.map(place => rows[place]! - first)).words
      places.forEach((place, i) => {
        for (let word = 0; word < source.width; word++) words[place * width + word] = own[i * source.width + word]!
        words[(place + 1) * width - 4] = this.#one * part
      })
      first += source.count
    }
    return new Records(words, width)
  }
}
