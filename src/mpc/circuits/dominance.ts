/** SDOM (Algorithm 2): whether one secret row dominates each row of a table. Neither server learns a result. */
import {atLeast} from './arithmetic.js'
import {bitsFrom, joined, unstacked, xor, xorDown, zeros, type SharedBit, type Shares} from './bits.js'
import {joinAll, type Span} from './carries.js'
import {depthOf, type Work} from './cost.js'
import {EachRow, Held} from './factors.js'
import type {Gates, Product} from './gates.js'
import {Lookups, lookupWork, MOST_LOOKUP_INPUTS, type TruthTable} from './lookups.js'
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

/**
 * A table that is made ready for many tests, each against its row of least sum. That row is less in some column just where
 * the sums differ. Either the search for it has told where, or the sums are compared too, strictly.
 */
export interface DominanceTest {
  /** What is to be read of that row. */
  readonly planes: readonly Shares[]
  /** @param among the rows to test. Unless the sums are compared, none has the row's sum. */
  dominated(row: readonly SharedBit[], among: Shares): Promise<Shares>
}

export interface ComparedNumbers {
  readonly columns: readonly (readonly Shares[])[]
  readonly sums?: readonly Shares[] | undefined
}

const numbersIn = ({columns, sums}: ComparedNumbers) => (sums ? [...columns, sums] : columns)

/** Compares bit by bit, with the table held, so that a test spends few transfers. */
export function testByBits(gates: Gates, table: ComparedNumbers, uses: number): DominanceTest {
  const held = numbersIn(table).map(planes => planes.map(plane => new Held(plane, uses)))
  return {
    planes: numbersIn(table).flat(),
    async dominated(row, among) {
      const bits = [...row]
      const comparisons = held.map((a, j) => ({a, b: bits.splice(0, a.length), strictly: j === table.columns.length}))
      return gates.all([among, ...(await atLeast(gates, comparisons, among.length))])
    },
  }
}

/** How the digits' outcomes are joined for each number, and then the numbers' for each row: by gates, or by one look-up. */
export interface DigitTestForm {
  readonly bits: number
  readonly looksUpDigits: boolean
  readonly looksUpNumbers: boolean
}

/** The work of `testByDigits`, once and for each test, and the planes that it reads. None if a look-up would be too wide. */
export function digitTestWork(widths: readonly number[], form: DigitTestForm, lanes: number) {
  const digits = widths.map(width => Math.ceil(width / form.bits))
  const [inputs, outcomes] = [digits.map(count => 2 * count - 1), widths.length + 1]
  if (Math.max(form.looksUpNumbers ? outcomes : 0, ...(form.looksUpDigits ? inputs : [])) > MOST_LOOKUP_INPUTS) return
  const total = (each: (count: number, width: number) => number) =>
    digits.reduce((sum, count, j) => sum + each(count, widths[j]!), 0)
  const planes = total((count, width) => count * 2 ** (width / count))
  const joins = total(count => count - 1) * lanes
  const once: Work = {exchanges: form.bits - 1, transfers: total((_, width) => width) * lanes, products: planes * lanes}
  const each: Work[] = [
    {exchanges: 1, products: total((count, width) => (2 * count - 1) * 2 ** (width / count)) * lanes},
    form.looksUpDigits ? lookupWork(inputs, lanes) : {exchanges: depthOf(Math.max(...digits)), transfers: joins},
    form.looksUpNumbers
      ? lookupWork([outcomes], lanes)
      : {exchanges: depthOf(outcomes), transfers: widths.length * lanes},
  ]
  return {planes, once, each}
}

/** The lowest digit has one outcome, and each other two: whether it is greater, and whether it is equal. */
const comparisonOf = (digits: number): TruthTable => ({
  inputs: 2 * digits - 1,
  holds(outcomes) {
    let holds = outcomes & 1
    for (let at = 1; at < 2 * digits - 1; at += 2) holds = ((outcomes >> at) ^ ((outcomes >> (at + 1)) & holds)) & 1
    return holds === 1
  },
})

/**
 * Compares a digit of several bits in one exchange: the row's digit, as a one-hot list of bits, picks among the table's
 * vectors for "above v" and for "equal to v". That takes far fewer exchanges, and several times the bytes.
 */
export async function testByDigits(gates: Gates, table: ComparedNumbers, form: DigitTestForm): Promise<DominanceTest> {
  const numbers = numbersIn(table)
  const [words, all] = [numbers[0]![0]!.length, 2 ** (numbers.length + 1) - 1]
  const comparisons = numbers.map(({length}) => comparisonOf(Math.ceil(length / form.bits)))
  const conjunction = {inputs: numbers.length + 1, holds: (value: number) => value === all}
  const byDigits = form.looksUpDigits ? new Lookups(gates, comparisons, words) : undefined
  const byNumbers = form.looksUpNumbers ? new Lookups(gates, [conjunction], words) : undefined
  const [atMost] = await gates.together([
    () => thermometers(gates, numbers, form.bits),
    () => byDigits?.restock(),
    () => byNumbers?.restock(),
  ])
  const digits = atMost.flatMap((ofNumber, j) =>
    ofNumber.map((digit, place) => {
      const above = [...digit.map(lanes => gates.not(lanes)), zeros(words)]
      const equal = above.map((lanes, v) => (v > 0 ? xor(lanes, above[v - 1]!) : gates.not(lanes)))
      const outcomesOf = (v: number) =>
        place > 0 ? [above[v]!, equal[v]!] : j < table.columns.length ? [xor(above[v]!, equal[v]!)] : [above[v]!]
      return {equal, outcomes: joined(equal.flatMap((_, v) => outcomesOf(v)))}
    }),
  )
  const byGates = async (outcomes: readonly Shares[][]) => {
    const spansOf = (bits: readonly Shares[]) =>
      bits.flatMap((passes, i): Span[] =>
        i % 2 ? [] : [i ? {value: bits[i - 1]!, passes} : {value: passes, passes: zeros(words)}],
      )
    return (await joinAll(gates, outcomes.map(spansOf))).map(({value}) => value)
  }
  return {
    planes: digits.flatMap(({equal}) => equal),
    async dominated(row, among) {
      const marks = [...row]
      const products = await gates.multiply(
        digits.map(({equal: {length}, outcomes}): Product => {
          const hot = marks.splice(0, length)
          return [new EachRow(bitsFrom(length, v => hot[v]!) as Int32Array as Shares, length), outcomes]
        }),
      )
      const picked = products.flatMap((stack, i) =>
        unstacked(xorDown(stack, stack.length / digits[i]!.equal.length), words),
      )
      const outcomes = comparisons.map(({inputs}) => picked.splice(0, inputs))
      const noBetter = [among, ...(await (byDigits ? byDigits.lookUp(outcomes) : byGates(outcomes)))]
      return byNumbers ? (await byNumbers.lookUp([noBetter]))[0]! : gates.all(noBetter)
    },
  }
}
