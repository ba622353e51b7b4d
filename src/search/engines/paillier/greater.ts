/**
 * Yao's millionaires, in logarithmic depth: whether C1's number is greater than C2's. The answer stays shared.
 *
 * Each server knows its own digits, so a digit is compared in one exchange: C1 marks its value, C2 marks the values that
 * are above its own and the one that equals it, and a product looks the first up in the other two. A tree then joins
 * the digits, as in CrypTFlow2 (Rathee and others): greater = high greater, or high equal and low greater.
 *
 * Every digit of every number has a lane, so a few numbers fill a vector too: digit d of number i is lane d count + i.
 */
import {
  bitAt,
  joined,
  keepLanes,
  lanesFrom,
  unstacked,
  xor,
  type Bits,
  type Shares,
} from '../../../mpc/circuits/bits.js'
import {Held} from '../../../mpc/circuits/factors.js'
import type {Gates} from '../../../mpc/circuits/gates.js'

interface Outcome {
  readonly greater: Shares
  readonly equal: Shares
}

/** A digit of d bits takes 2^d - 1 transfers and saves log d exchanges: wide digits suit short vectors. */
const digitBits = (count: number) => (count <= 64 ? 4 : 2)

/** @param planes this server's own `count` numbers */
export async function greater(gates: Gates, planes: readonly Bits[], count: number): Promise<Shares> {
  const step = digitBits(count)
  let digits = Math.ceil(planes.length / step)
  const digitPlanes = Array.from({length: step}, (_, bit) =>
    picked(digits, count, digit => [planes[digit * step + bit], 0]),
  )
  let outcome = await compareDigits(gates, digitPlanes)
  for (; digits > 1; digits = Math.ceil(digits / 2)) outcome = await joinPairs(gates, outcome, digits, count)
  return lanesFrom(outcome.greater, 0, count)
}

/** Runs of `count` lanes, end to end. Each comes from some lane of a vector on, or is zero. */
function picked<V extends Bits | Shares>(
  runs: number,
  count: number,
  from: (run: number) => [V | undefined, number],
): V {
  const all = new Int32Array(Math.max(1, Math.ceil((runs * count) / 32)))
  for (let run = 0, lane = 0; run < runs; run++, lane += count) {
    const [vector, first] = from(run)
    if (vector) for (let i = 0; i < count; i++) all[(lane + i) >> 5]! |= bitAt(vector, first + i) << (lane + i)
  }
  return all as V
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
async function compareDigits(gates: Gates, planes: readonly Bits[]): Promise<Outcome> {
  const [zero, ...others] = marksOf(planes) as [Bits, ...Bits[]]
  const below = [zero]
  for (const mark of others.slice(0, -1)) below.push(xor(below.at(-1)!, mark))
  const products = await timesBoth(gates, gates.input('c1', joined(others)), {
    greater: gates.input('c2', joined(below)),
    equal: gates.input('c2', joined(others.map(mark => xor(mark, zero)))),
  })
  const sum = (stack: Shares) => unstacked(stack, zero.length).reduce((a, b) => xor(a, b))
  return {greater: sum(products.greater), equal: xor(gates.input('c2', zero), sum(products.equal))}
}

/** Of an odd number of digits, the lowest pairs with zeros. That spoils only its `equal`, which no lower digit needs. */
async function joinPairs(gates: Gates, {greater, equal}: Outcome, digits: number, count: number): Promise<Outcome> {
  const half = (vector: Shares, isHigh: 0 | 1) =>
    picked(Math.ceil(digits / 2), count, pair => {
      const digit = 2 * pair + isHigh - (digits % 2)
      return [digit < 0 ? undefined : vector, digit * count]
    })
  const products = await timesBoth(gates, half(equal, 1), {greater: half(greater, 0), equal: half(equal, 0)})
  return {greater: xor(half(greater, 1), products.greater), equal: products.equal}
}

async function timesBoth(gates: Gates, factor: Shares, outcome: Outcome): Promise<Outcome> {
  const held = new Held(factor, 2)
  const [greater, equal] = await gates.multiply([
    [held, outcome.greater],
    [held, outcome.equal],
  ])
  return {greater: greater!, equal: equal!}
}
