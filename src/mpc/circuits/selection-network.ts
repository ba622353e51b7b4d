/**
 * Finds the K least of n secret keys in a few dozen exchanges. Nothing is opened, and nothing is left to chance.
 *
 * Cut the keys into groups. The K least lie in the K groups whose minima are least, however ties are broken. So the way up
 * replaces each group by its minimum until few are left, those are ranked by comparing all pairs, and the way down takes
 * out the K chosen groups of each level and ranks their members. The work is a few comparisons for each key.
 */
import {Additive, isNegative, numbersOf, timesBits} from './additive.js'
import {bitAt, laneOf, lanesFrom, wordsFor, xor, xorTo, zeros, type Bits, type Shares} from './bits.js'
import {Held} from './factors.js'
import type {Gates, Product} from './gates.js'

/** The ranks from the first number up to, but without, the second. The least key has rank 0. */
type Ranks = readonly [number, number]

export interface Network {
  /** The size of the groups, level by level from the keys up. */
  readonly groupSizes: readonly number[]
  /** In pairs of transfers, with the exchanges priced in. It is infinite if every network would take too much memory. */
  readonly cost: number
}

/** What an exchange is worth in pairs of transfers, where 40 ms lie between the servers. */
export const EXCHANGE_COST = 500_000

/** A comparison's tree, a count, a look-up and a product. */
const RANKING_EXCHANGES = 9
const LARGEST_GROUP = 64

/** No step has more lanes than this, or than there are keys, and none multiplies more words. */
const MOST_LANES = 1 << 21
const MOST_WORDS = 1 << 23

/** The cheapest network for these public sizes. */
export function planNetwork(keys: number, wanted: number, bits: number): Network {
  const known = new Map<number, Network>()
  const ranking = (groups: number, size: number) => {
    const pairs = (groups * size * (size - 1)) / 2
    return pairs > Math.max(keys, MOST_LANES) ? Infinity : pairs * bits + RANKING_EXCHANGES * EXCHANGE_COST
  }
  function best(count: number): Network {
    let network = known.get(count)
    if (network) return network
    // Where a level above the keys marks each rank apart, the look-up has a lane for every pair, K times over.
    const marking = (lanes: number, isLast: boolean) => (isLast ? 0 : (wanted * lanes ** 2) / 64)
    network = {groupSizes: [], cost: ranking(1, count) + marking(count, count === keys)}
    for (let size = 2; size <= LARGEST_GROUP && Math.ceil(count / size) > wanted; size++) {
      const groups = Math.ceil(count / size)
      const above = best(groups)
      const taken = (wanted * count * bits) / 32
      const placed = count === keys ? 0 : wanted ** 2 * size * (128 + groups / 64)
      const down = taken + ranking(1, wanted * size) + marking(wanted * size, count === keys) + placed
      const cost = ranking(groups, size) + above.cost + down
      if (cost < network.cost) network = {groupSizes: [size, ...above.groupSizes], cost}
    }
    known.set(count, network)
    return network
  }
  return best(keys)
}

export class SelectionNetwork {
  readonly #gates: Gates
  readonly #bits: number
  readonly #wanted: number
  readonly #groupSizes: readonly number[]
  /** The levels that were left behind on the way up, each filled up to whole groups. */
  readonly #below: {keys: Additive; count: number; size: number}[] = []
  #keys: Additive
  /** Over the keys of the present level: a vector for each of the K ranks, or at the lowest level one for them all. */
  #marks: Shares[] = []

  /** @param keys each below 2^bits */
  constructor(gates: Gates, keys: Additive, bits: number, wanted: number, {groupSizes}: Pick<Network, 'groupSizes'>) {
    this.#gates = gates
    this.#keys = keys
    this.#bits = bits
    this.#wanted = wanted
    this.#groupSizes = groupSizes
  }

  /** How many levels lie below the present one, and how many there are at the top. */
  get height(): number {
    return this.#below.length
  }

  get isAtTop(): boolean {
    return this.height === this.#groupSizes.length
  }

  /** Once back at the lowest level: at most K lanes are set. They include the K least that are below 2^bits - 1. */
  get selected(): Shares {
    return this.#marks[0]!
  }

  /** One level up: each group's minimum. */
  async reduce(): Promise<void> {
    const [count, size] = [this.#keys.count, this.#groupSizes[this.height]!]
    const groups = Math.ceil(count / size)
    const keys = this.#greatest(groups * size)
    keys.words.set(this.#keys.words)
    const [isLeast] = await markRanks(this.#gates, keys, this.#bits, size, [[0, 1]])
    const [least] = await timesBits(this.#gates, [{bits: isLeast!, lanes: keys.count, numbers: keys}])
    this.#keys = least!.sums(groups, i => Math.floor(i / size))
    this.#below.push({keys, count, size})
  }

  /** At the top: the K least of all its keys. */
  async rank(): Promise<void> {
    this.#marks = await this.#markLeast(this.#keys)
  }

  /** One level down: the K least members of the K chosen groups. */
  async descend(): Promise<void> {
    const {keys, count, size} = this.#below.pop()!
    const [chosen, groups] = [this.#marks, keys.count / size]
    // Where the filling of the level above was marked, no group is chosen. Its members must then rank last, not as zeros.
    const numbers = keys.minus(this.#greatest(keys.count))
    const members = Additive.repeat(0n, chosen.length * size, keys.limbs)
    const atOnce = Math.ceil(MOST_WORDS / keys.words.length)
    for (let first = 0; first < chosen.length; first += atOnce) {
      const scalings = chosen.slice(first, first + atOnce).map(bits => ({bits, lanes: groups, numbers}))
      for (const [i, products] of (await timesBits(this.#gates, scalings)).entries()) {
        members.words.set(products.sums(size, at => at % size).words, (first + i) * size * keys.limbs)
      }
    }
    const marks = await this.#markLeast(members.plus(this.#greatest(members.count)))

    // A key is marked if its group is the k-th chosen one, and its place in that group is marked among the members.
    const places = Array.from({length: size}, (_, place) => place)
    const terms = await this.#gates.multiply(
      marks.flatMap(marked =>
        places.flatMap(place => chosen.map((group, k): Product => [laneOf(marked, k * size + place), group])),
      ),
    )
    this.#marks = marks.map(() => {
      const byPlace = places.map(() => terms.splice(0, chosen.length).reduce((sum, term) => xor(sum, term)))
      const marked = zeros(wordsFor(count))
      for (let i = 0; i < count; i++) marked[i >> 5]! |= bitAt(byPlace[i % size]!, Math.floor(i / size)) << i
      return marked
    })
  }

  #greatest(count: number): Additive {
    return Additive.constant(this.#gates, (1n << BigInt(this.#bits)) - 1n, count, this.#keys.limbs)
  }

  #markLeast(keys: Additive): Promise<Shares[]> {
    const eachRank = Array.from({length: this.#wanted}, (_, rank): Ranks => [rank, rank + 1])
    return markRanks(this.#gates, keys, this.#bits, keys.count, this.height > 0 ? eachRank : [[0, this.#wanted]])
  }
}

/** For each span of ranks, the keys that have such a rank in their group of `size`. Of equal keys, the earlier is less. */
async function markRanks(gates: Gates, keys: Additive, bits: number, size: number, spans: readonly Ranks[]) {
  const pairs = (keys.count * (size - 1)) / 2
  const [earlier, later] = [new Int32Array(pairs), new Int32Array(pairs)]
  for (let i = 0, pair = 0; i < keys.count; i++) {
    for (let j = i - (i % size); j < i; j++, pair++) [earlier[pair], later[pair]] = [j, i]
  }
  const isLaterLess = await isNegative(gates, keys.gather(later).minus(keys.gather(earlier)), bits)
  const outcomes = await numbersOf(gates, isLaterLess, pairs)
  // A key's rank is its place in its group, plus the later keys that are less, minus the earlier ones that are greater.
  const places = new Additive(
    Int32Array.from({length: keys.count}, (_, i) => gates.one * (i % size)),
    1,
  )
  const sumsBy = (owners: Int32Array) => outcomes.sums(keys.count, pair => owners[pair]!)
  return lookUp(gates, places.plus(sumsBy(earlier)).minus(sumsBy(later)), size, spans)
}

/**
 * Whether each number, which is below `size`, lies in each span, in one exchange. C1 marks its share among all that there
 * could be, C2 marks those with which its own would land in the span, and the inner product of the marks is the answer.
 */
async function lookUp(gates: Gates, {words: shares, count}: Additive, size: number, spans: readonly Ranks[]) {
  const [modulus, words] = [2 ** Math.ceil(Math.log2(size)), Math.ceil(count / 32)]
  const marksOf = (owner: 'c1' | 'c2', sign: number, [from, to]: Ranks) => {
    const marks = new Int32Array(modulus * words) as Bits
    for (let i = 0; i < count && owner === gates.role; i++) {
      for (let rank = from; rank < Math.min(to, size); rank++) {
        marks[((rank + sign * shares[i]!) & (modulus - 1)) * words + (i >> 5)]! |= 1 << i
      }
    }
    return gates.input(owner, marks)
  }
  const factor = new Held(marksOf('c1', 1, [0, 1]), Math.min(128, spans.length))
  const products = await gates.multiply(spans.map((span): Product => [factor, marksOf('c2', -1, span)]))
  return products.map(product => {
    const sum = zeros(words)
    for (let at = 0; at < product.length; at += words) xorTo(sum, 0, sum, product.subarray(at, at + words))
    return lanesFrom(sum, 0, count)
  })
}
