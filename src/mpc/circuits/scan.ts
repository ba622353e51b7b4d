/**
 * Running minima and the like, across a power of two of lanes. While vectors are long a scan halves them, which keeps its
 * work linear (Brent and Kung). Once exchanges cost more, it takes one step for each doubling (Hillis and Steele).
 */
import type {LinkClass} from '../crypto/peer.js'
import {atLeast, comparisonWork, masked} from './arithmetic.js'
import {xor, zeros, type Shares} from './bits.js'
import {depthOf, timeOf, type Work} from './cost.js'
import type {Gates} from './gates.js'
import {alternate, earlier, interleaved, reversed} from './lanes.js'

type Numbers = readonly Shares[]

/** Associative, and a number joined to itself is that number. */
interface Operation {
  join(first: Numbers, second: Numbers): Promise<Shares[]>
  time(lanes: number): number
}

const choiceWork = (width: number, lanes: number): Work => ({exchanges: 1, transfers: lanes, products: width * lanes})

const minimumTime = (link: LinkClass, width: number) => (lanes: number) =>
  timeOf(link, comparisonWork(link, width, lanes, false), choiceWork(width, lanes))

const copyTime = (link: LinkClass, width: number) => (lanes: number) => timeOf(link, choiceWork(width + 1, lanes))

/** In milliseconds, and whether that begins by halving. */
function courseOf(time: Operation['time'], lanes: number, block: number): {time: number; halves: boolean} {
  const byDoubling = depthOf(block) * time(lanes)
  if (lanes <= 128 || block < 2) return {time: byDoubling, halves: false}
  const byHalving = (block > 2 ? 2 : 1) * time(lanes / 2) + courseOf(time, lanes / 2, block / 2).time
  return {time: Math.min(byDoubling, byHalving), halves: byHalving < byDoubling}
}

/** Each lane gets the join of all lanes of its block, up to itself. */
async function scan(operation: Operation, numbers: Numbers, block: number): Promise<Numbers> {
  if (!courseOf(lanes => operation.time(lanes), 32 * numbers[0]!.length, block).halves) {
    for (let by = 1; by < block; by *= 2) {
      const before = numbers.map(plane => earlier(plane, by, block))
      numbers = await operation.join(before, numbers)
    }
    return numbers
  }
  const even = numbers.map(plane => alternate(plane, 0))
  const odd = numbers.map(plane => alternate(plane, 1))
  const odds = await scan(operation, await operation.join(even, odd), block / 2)
  const before = odds.map((plane, i) => earlier(plane, 1, block / 2, even[i]))
  const evens = block > 2 ? await operation.join(before, even) : even
  return evens.map((plane, i) => interleaved(plane, odds[i]!))
}

/** In each lane, `ifSet` or `ifClear`. */
export async function chosen(gates: Gates, bit: Shares, ifSet: Numbers, ifClear: Numbers): Promise<Shares[]> {
  const differences = ifSet.map((plane, i) => xor(plane, ifClear[i]!))
  return (await masked(gates, bit, differences)).map((change, i) => xor(change, ifClear[i]!))
}

export async function isAtLeast(gates: Gates, a: Numbers, b: Numbers): Promise<Shares> {
  return (await atLeast(gates, [{a, b}], a[0]!.length))[0]!
}

export const runningMinimumTime = (link: LinkClass, width: number, lanes: number, block = lanes): number =>
  courseOf(minimumTime(link, width), lanes, block).time

export function runningMinimum(gates: Gates, numbers: Numbers, block = 32 * numbers[0]!.length): Promise<Numbers> {
  const join = async (a: Numbers, b: Numbers) => chosen(gates, await isAtLeast(gates, a, b), b, a)
  return scan({join, time: minimumTime(gates.link, numbers.length)}, numbers, block)
}

/** The lanes that have the number of the lane before them. The first has none. */
export async function repeats(gates: Gates, numbers: Numbers): Promise<Shares> {
  const lanes = 32 * numbers[0]!.length
  const same = await gates.all(numbers.map(plane => gates.not(xor(plane, earlier(plane, 1, lanes)))))
  same[0]! &= ~1
  return same
}

export const runsTime = (link: LinkClass, keyBits: number, width: number, lanes: number): number =>
  timeOf(link, {exchanges: depthOf(keyBits), transfers: keyBits * lanes}) +
  courseOf(copyTime(link, width), lanes, lanes).time

/** A run is a lane, and those after it that `repeat` it. Each lane gets the number in the first lane of its run. */
export async function firstOfRun(gates: Gates, repeat: Shares, numbers: Numbers): Promise<Numbers> {
  const join = (a: Numbers, [repeats, ...b]: Numbers) => chosen(gates, repeats!, a, [zeros(repeats!.length), ...b])
  return (
    await scan({join, time: copyTime(gates.link, numbers.length)}, [repeat, ...numbers], 32 * repeat.length)
  ).slice(1)
}

/** The same, from the last lane of its run. */
export async function lastOfRun(gates: Gates, repeat: Shares, numbers: Numbers): Promise<Numbers> {
  const isRepeated = earlier(reversed(repeat), 1, 32 * repeat.length, zeros(repeat.length))
  const backwards = numbers.map(plane => reversed(plane))
  return (await firstOfRun(gates, isRepeated, backwards)).map(plane => reversed(plane))
}
