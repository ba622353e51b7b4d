/**
 * Adding, comparing and distances, on shared numbers. Each function takes a list, and works through it in step.
 * Whether carries ripple or go through a tree depends on the widths, the length of the vectors and the link.
 */
import type {LinkClass} from '../crypto/peer.js'
import {xor, zeros, type Bits, type Shares} from './bits.js'
import {
  addendsOf,
  constant,
  isPaidFor,
  joinAll,
  joinPrefixes,
  knownPlanes,
  prefixWork,
  ripple,
  rippleWork,
  spansOf,
  treeWork,
  type Addition,
  type Planes,
} from './carries.js'
import {timeOf, type Work} from './cost.js'
import {Held, type Known} from './factors.js'
import type {Gates, Product} from './gates.js'

export type {Planes}

export const zeroPlanes = (count: number, words: number): Known[] => knownPlanes(0, count, words)

/** The widest number among some additions, and the lanes that make as much work at that width. */
function sizeOf(additions: readonly Addition[]): [width: number, lanes: number, arePaidFor: boolean] {
  const width = Math.max(1, ...additions.map(({a}) => a.length))
  const bits = additions.reduce((sum, {a, carry}) => sum + a.length * 32 * carry.length, 0)
  return [width, bits / width, additions.every(({a, b}) => [...a, ...b].every(isPaidFor))]
}

/** The cheaper way to compare, on `lanes` lanes in all. */
export function comparisonWork(link: LinkClass, width: number, lanes: number, arePaidFor: boolean): Work {
  const [byRipple, byTree] = [rippleWork(width, lanes, arePaidFor), treeWork(width, lanes)]
  return timeOf(link, byTree) < timeOf(link, byRipple) ? byTree : byRipple
}

/** Two numbers of one width. */
export interface Comparison {
  readonly a: Planes
  readonly b: Planes
  /** Everywhere, or in these lanes. */
  readonly strictly?: boolean | Bits
}

/** Whether a >= b, or with `strictly` whether a > b: the last carry of a - b, or of a - b - 1. */
export async function atLeast(gates: Gates, comparisons: readonly Comparison[], words: number): Promise<Shares[]> {
  const additions = comparisons.map(({a, b, strictly = false}): Addition => {
    const carry =
      typeof strictly === 'boolean' ? constant(gates, !strictly, words) : gates.not(gates.input('c1', strictly))
    return {a, b, subtracts: true, carry}
  })
  const size = sizeOf(additions)
  if (comparisonWork(gates.link, ...size).exchanges! < size[0]) {
    const spans = additions.map(addition => spansOf(gates, addition))
    return (await joinAll(gates, spans)).map(({value}) => value)
  }
  const last = additions.map(({carry}) => carry)
  await ripple(gates, additions, (i, carry) => (last[i] = carry))
  return last
}

/** The carries into each bit and out of the last. With `bothWays`, those for a carry in of 1 follow those for 0. */
async function carriesOf(gates: Gates, additions: readonly Addition[], bothWays = false): Promise<Shares[][][]> {
  const ways = bothWays ? 2 : 1
  const [width, lanes, arePaidFor] = sizeOf(additions)
  const {link} = gates
  if (timeOf(link, prefixWork(width, lanes)) < timeOf(link, rippleWork(width, ways * lanes, arePaidFor))) {
    const spans = additions.map(addition => spansOf(gates, addition))
    return (await joinPrefixes(gates, spans)).map(prefixes =>
      [prefixes.map(({value}) => value), prefixes.map(({value, passes}) => xor(value, passes))].slice(0, ways),
    )
  }
  const all = additions.flatMap(addition => [addition, {...addition, carry: gates.not(addition.carry)}].slice(0, ways))
  const carries = all.map(({carry}) => [carry])
  await ripple(gates, all, (i, carry) => carries[i]!.push(carry))
  return additions.map(() => carries.splice(0, ways))
}

const digitsOf = (gates: Gates, addition: Addition, carries: readonly Shares[]): Shares[] =>
  addition.a.map((_, bit) => xor(carries[bit]!, ...addendsOf(gates, addition, bit)))

/** The sum, in as many bits as the largest possible sum has. Carry-save adders first turn each three numbers into two. */
export async function sum(gates: Gates, numbers: readonly Planes[], words: number): Promise<Shares[]> {
  const width = numbers.reduce((bound, {length}) => bound + (1n << BigInt(length)) - 1n, 0n).toString(2).length
  const sharesOf = (number: Planes) => number.map(plane => gates.sharesOf(plane, words))
  const widened = (group: readonly Planes[]) => {
    const most = Math.min(width, Math.max(...group.map(({length}) => length)))
    return group.map(number => [...number, ...zeroPlanes(most, words)].slice(0, most))
  }
  while (numbers.length > 2) {
    const triples = Array.from({length: Math.floor(numbers.length / 3)}, (_, i) =>
      widened(numbers.slice(3 * i, 3 * i + 3)).map(sharesOf),
    )
    const products = await gates.multiply(
      triples.flatMap(([a, b, c]) => c!.map((plane, bit): Product => [xor(a![bit]!, plane), xor(b![bit]!, plane)])),
    )
    const halves = triples.flatMap(([a, b, c]) => [
      c!.map((plane, bit) => xor(plane, a![bit]!, b![bit]!)),
      [zeros(words), ...c!.map(plane => xor(plane, products.shift()!))],
    ])
    numbers = [...halves, ...numbers.slice(3 * triples.length)]
  }
  if (numbers.length === 1) return sharesOf(numbers[0]!)
  const [a, b] = widened(numbers)
  const addition = {a: a!, b: b!, subtracts: false, carry: zeros(words)}
  const carries = (await carriesOf(gates, [addition]))[0]![0]!
  return [...digitsOf(gates, addition, carries), carries.at(-1)!].slice(0, width)
}

/** |a - b|. Both a - b and b - a = not (a - b - 1) are made, and the sign picks one. */
export async function distances(gates: Gates, pairs: readonly Comparison[], words: number): Promise<Shares[][]> {
  const additions = pairs.map(({a, b}) => ({a, b, subtracts: true, carry: zeros(words)}))
  const ways = (await carriesOf(gates, additions, true)).map(([lessOne, exact], i) => ({
    isAbove: new Held(exact!.at(-1)!, additions[i]!.a.length),
    above: digitsOf(gates, additions[i]!, exact!),
    below: digitsOf(gates, additions[i]!, lessOne!).map(plane => gates.not(plane)),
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

/** Each plane, cleared outside the lanes that `mask` sets. */
export function masked(gates: Gates, mask: Shares, planes: readonly Shares[]): Promise<Shares[]> {
  const factor = new Held(mask, planes.length)
  return gates.multiply(planes.map(plane => [factor, plane]))
}
