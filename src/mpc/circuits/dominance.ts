/** SDOM (Algorithm 2): whether one secret row dominates each row of a table. Neither server learns a result. */
import {atLeast} from './arithmetic.js'
import {xor, type SharedBit, type Shares} from './bits.js'
import {joinAll, type Span} from './carries.js'
import {depthOf, type Work} from './cost.js'
import {Held} from './factors.js'
import type {Gates, Product} from './gates.js'
import {thermometers} from './one-hot.js'

/** By itself. With no sums at hand, it tells "less in some column" by comparing both ways. */
export async function dominates(
  gates: Gates,
  a: readonly (readonly SharedBit[])[],
  columns: readonly (readonly Shares[])[],
): Promise<Shares> {
  const weakly = columns.map((planes, j) => ({a: planes.map(plane => new Held(plane, 2)), b: a[j]!}))
  const strictly = weakly.map(comparison => ({...comparison, strictly: true}))
  const noBetter = await atLeast(gates, [...weakly, ...strictly], columns[0]![0]!.length)
  const worse = noBetter.splice(columns.length)
  const nowhereWorse = await gates.all(worse.map(lanes => gates.not(lanes)))
  return gates.all([gates.not(nowhereWorse), ...noBetter])
}

/** A table that is made ready for many tests, each against one of its own rows. */
export interface DominanceTest {
  /** What is to be read of that row. */
  readonly planes: readonly Shares[]
  /** @param tied the rows that have the same sum, where the search for the row has found them */
  dominated(row: readonly SharedBit[], live: Shares, tied: Shares): Promise<Shares>
}

/**
 * Compares bit by bit, with the table held, so that a test spends few transfers. The row has the least sum, so it is
 * less in some column just where the sums differ. Without `sums`, `tied` says where they do not.
 */
export function testByBits(
  gates: Gates,
  columns: readonly (readonly Shares[])[],
  sums: readonly Shares[] | undefined,
  uses: number,
): DominanceTest {
  const numbers = sums ? [...columns, sums] : columns
  const held = numbers.map(planes => planes.map(plane => new Held(plane, uses)))
  return {
    planes: numbers.flat(),
    async dominated(row, live, tied) {
      const bits = [...row]
      const comparisons = held.map((a, j) => ({a, b: bits.splice(0, a.length), strictly: j === columns.length}))
      return gates.all([sums ? live : xor(live, tied), ...(await atLeast(gates, comparisons, live.length))])
    },
  }
}

/** The work of `testByDigits`, once and for each test, and the planes that it reads. */
export function digitTestWork(widths: readonly number[], bits: number, lanes: number) {
  const digits = widths.map(width => Math.ceil(width / bits))
  const planes = widths.reduce((sum, width, j) => sum + digits[j]! * 2 ** (width / digits[j]!), 0)
  const transfers = digits.reduce((sum, count) => sum + count + 1, 0) * lanes
  const exchanges = 1 + depthOf(Math.max(...digits)) + depthOf(widths.length + 1)
  const once: Work = {exchanges: bits - 1, transfers: bits * transfers, products: planes * lanes}
  return {planes, once, each: {exchanges, transfers, products: 2.5 * planes * lanes} satisfies Work}
}

/**
 * Compares a digit of several bits in one exchange: the row's digit, as a one-hot list of bits, picks among the table's
 * vectors for "above v" and for "equal to v". That takes far fewer exchanges, and several times the bytes.
 */
export async function testByDigits(
  gates: Gates,
  columns: readonly (readonly Shares[])[],
  bits: number,
): Promise<DominanceTest> {
  const atMost = await thermometers(gates, columns, bits)
  const tables = atMost.flat().map(digit => ({
    above: digit.map(lanes => gates.not(lanes)),
    equal: [...digit.map((lanes, v) => (v > 0 ? xor(lanes, digit[v - 1]!) : lanes)), gates.not(digit.at(-1)!)],
  }))
  const xorOf = (vectors: readonly Shares[]) => xor(vectors[0]!, ...vectors.slice(1))
  return {
    planes: tables.flatMap(({equal}) => equal),
    async dominated(row, live) {
      const marks = [...row]
      const products = await gates.multiply(
        tables.flatMap(({above, equal}) => {
          const hot = marks.splice(0, equal.length)
          return [above, equal].flatMap(table => table.map((lanes, v): Product => [hot[v]!, lanes]))
        }),
      )
      const spans = tables.map(({above, equal}): Span => ({
        value: xorOf(products.splice(0, above.length)),
        passes: xorOf(products.splice(0, equal.length)),
      }))
      const compared = await joinAll(
        gates,
        atMost.map(({length}) => spans.splice(0, length)),
      )
      const [noBetter, same] = await gates.together([
        () => gates.all([live, ...compared.map(({value, passes}) => xor(value, passes))]),
        () => gates.all([live, ...compared.map(({passes}) => passes)]),
      ])
      return xor(noBetter, same)
    },
  }
}
