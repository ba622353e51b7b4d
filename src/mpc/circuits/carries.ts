/**
 * The carries of additions and subtractions, in two ways. Rippling takes an exchange for each bit, and few transfers or
 * none. A tree takes an exchange for each doubling of the width, and more transfers.
 */
import {spread, xor, zeros, type Bits, type Shares} from './bits.js'
import {depthOf, type Work} from './cost.js'
import {Held, Known, type Factor} from './factors.js'
import type {Gates, Product} from './gates.js'

/** A number in every lane, lowest bit first. With single bits for planes, it is the same number in all lanes. */
export type Planes = readonly Factor[]

/** a + b + carry, or with `subtracts` a + (not b) + carry. Both numbers have one width. */
export interface Addition {
  readonly a: Planes
  readonly b: Planes
  readonly subtracts: boolean
  readonly carry: Shares
}

export const constant = (gates: Gates, bit: boolean, words: number): Shares =>
  bit ? spread(gates.one, words) : zeros(words)

/** A public number in every lane. */
export function knownPlanes(value: number, width: number, words: number): Known[] {
  const [zero, one] = [0, -1].map(word => new Known(new Int32Array(words).fill(word) as Bits))
  return Array.from({length: width}, (_, bit) => (Math.floor(value / 2 ** bit) % 2 ? one! : zero!))
}

/** Bit `bit` of both numbers as they are added. */
export function addendsOf(gates: Gates, {a, b, subtracts, carry: {length}}: Addition, bit: number): [Shares, Shares] {
  const second = gates.sharesOf(b[bit]!, length)
  return [gates.sharesOf(a[bit]!, length), subtracts ? gates.not(second) : second]
}

/** Whether it multiplies without a fresh transfer for each lane. */
export const isPaidFor = (factor: Factor): boolean => !(factor instanceof Int32Array)

export const rippleWork = (width: number, lanes: number, arePaidFor: boolean): Work => ({
  exchanges: width,
  transfers: arePaidFor ? 0 : width * lanes,
  products: (arePaidFor ? 2 : 1) * width * lanes,
})

/**
 * Calls `use` with the carry out of each bit in turn. The carry is the majority of a, b and c. Where a and b are paid for,
 * that is a (b xor c) xor b c, with no other left operand. Else it is c xor (a xor c)(b xor c).
 */
export async function ripple(
  gates: Gates,
  additions: readonly Addition[],
  use: (addition: number, carry: Shares) => void,
): Promise<void> {
  const carries = additions.map(({carry}) => carry)
  for (let bit = 0; additions.some(({a}) => bit < a.length); bit++) {
    const steps = additions.flatMap((addition, i) => {
      if (bit >= addition.a.length) return []
      const [a, b, c] = [addition.a[bit]!, addition.b[bit]!, carries[i]!]
      const change = xor(gates.sharesOf(b, c.length), c)
      const differs = addition.subtracts ? gates.not(change) : change
      const both = isPaidFor(a) && isPaidFor(b)
      const products: Product[] = both
        ? [
            [a, differs],
            [b, c],
          ]
        : [[xor(gates.sharesOf(a, c.length), c), differs]]
      return [{i, products, rest: both && !addition.subtracts ? [] : [c]}]
    })
    const results = await gates.multiply(steps.flatMap(({products}) => products))
    for (const {i, products, rest} of steps) {
      use(i, (carries[i] = xor(results.shift()!, ...results.splice(0, products.length - 1), ...rest)))
    }
  }
}

/** What a run of bits does to a carry: it passes it on, or else puts out `value`. */
export interface Span {
  readonly passes: Shares
  readonly value: Shares
}

/** A span for the carry in, which passes, and then one for each bit. */
export function spansOf(gates: Gates, addition: Addition): Span[] {
  const bits = addition.a.map((_, bit) => {
    const [a, b] = addendsOf(gates, addition, bit)
    return {passes: xor(a, b), value: a}
  })
  return [{passes: constant(gates, true, addition.carry.length), value: addition.carry}, ...bits]
}

/** Joins pairs of neighbouring spans, in one exchange and for one transfer each. */
async function join(gates: Gates, pairs: readonly (readonly [low: Span, high: Span])[]): Promise<Span[]> {
  const products = await gates.multiply(
    pairs.flatMap(([low, high]): Product[] => {
      const passes = new Held(high.passes, 2)
      return [
        [passes, low.passes],
        [passes, xor(low.value, high.value)],
      ]
    }),
  )
  return pairs.map(([, high], i) => ({passes: products[2 * i]!, value: xor(high.value, products[2 * i + 1]!)}))
}

export const treeWork = (width: number, lanes: number): Work => ({
  exchanges: depthOf(width + 1),
  transfers: width * lanes,
  products: 2 * width * lanes,
})

/** Each list of spans, lowest first, joined into one. */
export async function joinAll(gates: Gates, lists: readonly (readonly Span[])[]): Promise<Span[]> {
  while (lists.some(spans => spans.length > 1)) {
    const pairsIn = (spans: readonly Span[]) =>
      spans.flatMap((high, i) => (i % 2 ? [[spans[i - 1]!, high] as const] : []))
    const joined = await join(gates, lists.flatMap(pairsIn))
    lists = lists.map(spans => [...joined.splice(0, spans.length >> 1), ...spans.slice(spans.length & ~1)])
  }
  return lists.map(spans => spans[0]!)
}

export const prefixWork = (width: number, lanes: number): Work => ({
  ...treeWork((width * depthOf(width + 1)) / 2, lanes),
  exchanges: depthOf(width + 1),
})

/** Every prefix of each list of spans, by Sklansky's network. */
export async function joinPrefixes(gates: Gates, lists: readonly (readonly Span[])[]): Promise<Span[][]> {
  const prefixes = lists.map(spans => [...spans])
  for (let half = 1; prefixes.some(spans => half < spans.length); half *= 2) {
    const upper = prefixes.flatMap(spans => spans.flatMap((_, i) => (i & half ? [{spans, i}] : [])))
    const joined = await join(
      gates,
      upper.map(({spans, i}) => [spans[i - (i % half) - 1]!, spans[i]!]),
    )
    upper.forEach(({spans, i}, at) => (spans[i] = joined[at]!))
  }
  return prefixes
}
