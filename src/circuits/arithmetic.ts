/** Adding, comparing and distances, on shared numbers. Each function takes a list, and works through it in step. */
import {spread, xor, zeros, type Bits, type SharedBit, type Shares} from './bits.js'
import {Held, Known, type Factor} from './factors.js'
import type {Gates, Product} from './gates.js'

/** A number in every lane, lowest bit first. With single bits for planes, it is the same number in all lanes. */
export type Planes = readonly Factor[]

interface Addition {
  readonly a: Planes
  readonly b: Planes
  readonly carry: 0 | 1
}

/**
 * The carries into each bit and out of the last, by rippling: an exchange for each bit of the widest addition.
 * The majority is taken as a (b xor c) xor b c, so that only bits of a and b are ever left operands.
 */
async function carriesOf(gates: Gates, additions: readonly Addition[], words: number): Promise<Shares[][]> {
  const carries = additions.map(({carry}) => [carry ? spread(gates.one, words) : zeros(words)])
  for (let bit = 0; ; bit++) {
    const active = additions.flatMap(({a, b}, i) => (bit < a.length ? [{a: a[bit]!, b: b[bit]!, c: carries[i]!}] : []))
    if (active.length === 0) return carries
    const products = await gates.multiply(
      active.flatMap(({a, b, c}): Product[] => [
        [a, xor(gates.sharesOf(b, words), c[bit]!)],
        [b, c[bit]!],
      ]),
    )
    active.forEach(({c}, i) => c.push(xor(products[2 * i]!, products[2 * i + 1]!)))
  }
}

function digitsOf(gates: Gates, {a, b}: Addition, carries: readonly Shares[]): Shares[] {
  const words = carries[0]!.length
  return a.map((plane, bit) => xor(carries[bit]!, gates.sharesOf(plane, words), gates.sharesOf(b[bit]!, words)))
}

export function zeroPlanes(count: number, words: number): Known[] {
  return new Array<Known>(count).fill(new Known(new Int32Array(words) as Bits))
}

/** The sum, in as many bits as the largest possible sum has. */
export async function sum(gates: Gates, numbers: readonly Planes[], words: number): Promise<Shares[]> {
  const largest = (number: Planes) => (1n << BigInt(number.length)) - 1n
  let total = numbers[0]!
  let bound = largest(total)
  for (const number of numbers.slice(1)) {
    const width = Math.max(total.length, number.length)
    const widen = (planes: Planes) => [...planes, ...zeroPlanes(width - planes.length, words)]
    const addition: Addition = {a: widen(total), b: widen(number), carry: 0}
    const [carries] = await carriesOf(gates, [addition], words)
    bound += largest(number)
    total = digitsOf(gates, addition, carries!)
    if (bound > largest(total)) total = [...total, carries![width]!]
  }
  return total.map(plane => gates.sharesOf(plane, words))
}

/** `a - b` for `carry` 1, and `a - b - 1` for 0. Nothing is borrowed exactly where the last carry is set. */
function subtraction(gates: Gates, a: Planes, b: readonly (SharedBit | Shares)[], carry: 0 | 1): Addition {
  return {a: b.map(plane => (typeof plane === 'number' ? gates.notBit(plane) : gates.not(plane))), b: a, carry}
}

/** Two numbers of one width. */
export interface Comparison {
  readonly a: Planes
  readonly b: readonly (SharedBit | Shares)[]
  readonly strictly?: boolean
}

/** Whether a >= b, or with `strictly` whether a > b. */
export async function atLeast(gates: Gates, comparisons: readonly Comparison[], words: number): Promise<Shares[]> {
  const additions = comparisons.map(({a, b, strictly}) => subtraction(gates, a, b, strictly ? 0 : 1))
  return (await carriesOf(gates, additions, words)).map(carries => carries.at(-1)!)
}

/** |a - b|. Both a - b and its complement b - a = not (a - b - 1) are made, and the sign picks one. */
export async function distances(gates: Gates, pairs: readonly Comparison[], words: number): Promise<Shares[][]> {
  const additions = pairs.flatMap(({a, b}) => [subtraction(gates, a, b, 1), subtraction(gates, a, b, 0)])
  const carries = await carriesOf(gates, additions, words)
  const ways = pairs.map(({a}, i) => ({
    isAbove: new Held(carries[2 * i]!.at(-1)!, Math.min(128, a.length)),
    above: digitsOf(gates, additions[2 * i]!, carries[2 * i]!),
    below: digitsOf(gates, additions[2 * i + 1]!, carries[2 * i + 1]!).map(plane => gates.not(plane)),
  }))
  const changes = await gates.multiply(
    ways.flatMap(({isAbove, above, below}) => above.map((plane, bit): Product => [isAbove, xor(plane, below[bit]!)])),
  )
  let next = 0
  return ways.map(({below}) => below.map(plane => xor(plane, changes[next++]!)))
}

/** Adds `step` to a counter, and tells where it overflowed. */
export async function increment(
  gates: Gates,
  counter: readonly Shares[],
  step: Shares,
): Promise<{counter: Shares[]; overflow: Shares}> {
  const planes = []
  let carry = step
  for (const plane of counter) {
    planes.push(xor(plane, carry))
    carry = await gates.and(plane, carry)
  }
  return {counter: planes, overflow: carry}
}
