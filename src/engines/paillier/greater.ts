/**
 * Yao's millionaires, in logarithmic depth: whether C1's number is greater than C2's. The answer stays shared.
 *
 * Each server knows its own digits, so a digit is compared in one exchange: C1 marks its value, C2 marks the values that
 * are above its own and the one that equals it, and a product looks the first up in the other two. A tree then joins
 * the digits, as in CrypTFlow2 (Rathee and others): greater = high greater, or high equal and low greater.
 */
import {keepLanes, lanesFrom, xor, type Bits, type Shares} from '../../circuits/bits.js'
import {Held} from '../../circuits/factors.js'
import type {Gates} from '../../circuits/gates.js'

interface Outcome {
  readonly greater: Shares
  readonly equal: Shares
}

/** A digit of d bits takes 2^d - 1 transfers and saves log d exchanges: wide digits suit short vectors. */
const digitBits = (count: number) => (count <= 64 ? 4 : 2)

/** @param planes this server's own `count` numbers */
export async function greater(gates: Gates, planes: readonly Bits[], count: number): Promise<Shares> {
  const [step, words] = [digitBits(count), Math.max(1, Math.ceil(count / 32))]
  const digits = []
  for (let low = 0; low < planes.length; low += step) {
    digits.push(marksOf(planes.slice(low, low + step).map(plane => plane.subarray(0, words) as Bits)))
  }
  let outcomes = await compareDigits(gates, digits)
  while (outcomes.length > 1) outcomes = await joinPairs(gates, outcomes)
  return lanesFrom(outcomes[0]!.greater, 0, count)
}

/** Vector v marks the lanes where the digit is v. */
function marksOf(planes: readonly Bits[]): Bits[] {
  let marks = [new Int32Array(planes[0]!.length).fill(-1) as Bits]
  for (const plane of planes) {
    const set = marks.map(lanes => keepLanes(lanes, plane))
    marks = [...marks.map((lanes, value) => xor(lanes, set[value]!)), ...set]
  }
  return marks
}

/** C1's marks add up to 1, so the value 0 needs no product: it is what holds unless another mark is set. */
async function compareDigits(gates: Gates, digits: readonly Bits[][]): Promise<Outcome[]> {
  const terms = digits.flatMap(marks => {
    const theirs = marks.map(lanes => gates.input('c2', lanes))
    let below = theirs[0]!
    return marks.slice(1).map((lanes, v) => {
      const lookedUp = {greater: below, equal: xor(theirs[v + 1]!, theirs[0]!)}
      below = xor(below, theirs[v + 1]!)
      return [gates.input('c1', lanes), lookedUp] as const
    })
  })
  const products = await timesBoth(gates, terms)
  return digits.map(marks => {
    const own = products.splice(0, marks.length - 1)
    return {
      greater: own.map(product => product.greater).reduce((a, b) => xor(a, b)),
      equal: xor(gates.input('c2', marks[0]!), ...own.map(product => product.equal)),
    }
  })
}

async function joinPairs(gates: Gates, outcomes: readonly Outcome[]): Promise<Outcome[]> {
  const pairs = Array.from({length: outcomes.length >> 1}, (_, i) => [outcomes[2 * i]!, outcomes[2 * i + 1]!] as const)
  const products = await timesBoth(
    gates,
    pairs.map(([low, high]) => [high.equal, low]),
  )
  const joined = products.map(({greater, equal}, i) => ({greater: xor(pairs[i]![1].greater, greater), equal}))
  return [...joined, ...outcomes.slice(2 * pairs.length)]
}

/** Each factor times both vectors of its outcome. All lie end to end, so that short vectors share one draw of pads. */
async function timesBoth(gates: Gates, terms: readonly (readonly [Shares, Outcome])[]): Promise<Outcome[]> {
  const words = terms[0]![0].length
  const joined = (part: (term: (typeof terms)[number]) => Shares) => {
    const all = new Int32Array(terms.length * words) as Shares
    terms.forEach((term, i) => all.set(part(term), i * words))
    return all
  }
  const factor = new Held(
    joined(([factor]) => factor),
    2,
  )
  const [greater, equal] = await gates.multiply([
    [factor, joined(([, outcome]) => outcome.greater)],
    [factor, joined(([, outcome]) => outcome.equal)],
  ])
  const piece = (all: Shares, i: number) => all.subarray(i * words, (i + 1) * words) as Shares
  return terms.map((_, i) => ({greater: piece(greater!, i), equal: piece(equal!, i)}))
}
