/** Opens how many lanes of a vector are set, as the least of some public bounds that holds them, and nothing more. */
import type {LinkClass} from '../crypto/peer.js'
import {numbersOf} from './additive.js'
import {atLeast, comparisonWork, masked} from './arithmetic.js'
import {bitAt, bitsFrom, keepLanes, laneOf, parity, wordsFor, type SharedBit, type Shares} from './bits.js'
import {countLanes} from './counting.js'
import {depthOf, timeOf} from './cost.js'
import {Known} from './factors.js'
import type {Gates} from './gates.js'

/** The place of a bound in its list, in binary, and whether the count exceeds even the last. */
interface SecretBound {
  readonly place: readonly SharedBit[]
  readonly exceeds: SharedBit
}

/** In milliseconds, for either way to count. */
function timesOf(link: LinkClass, lanes: number, bounds: number): {inBinary: number; additively: number} {
  const [bits, values] = [depthOf(lanes + 1), 2 ** depthOf(lanes + 1)]
  return {
    inBinary: timeOf(link, {exchanges: bits - 1, transfers: lanes}, comparisonWork(link, bits, bounds, true)),
    // Work on single lanes and numbers costs as much as several transfers.
    additively: timeOf(link, {exchanges: 2, transfers: 8 * lanes + values * (2 + depthOf(bounds) / 4)}),
  }
}

export const boundTime = (link: LinkClass, lanes: number, bounds: number): number =>
  Math.min(...Object.values(timesOf(link, lanes, bounds))) + timeOf(link, {exchanges: 2})

/**
 * Shows both servers the least of some rising `bounds` that the count does not exceed, or else the last. What is opened is
 * its place in the list. Whether the count exceeds the last one too stays secret.
 * @param vector with no lane set past `lanes`
 */
export async function openBound(
  gates: Gates,
  name: string,
  {vector, lanes}: {vector: Shares; lanes: number},
  bounds: readonly number[],
): Promise<{bound: number; exceeds: SharedBit}> {
  const {inBinary, additively} = timesOf(gates.link, lanes, bounds.length)
  const {place, exceeds} = await (additively < inBinary ? byTable : byComparing)(gates, vector, lanes, bounds)
  const bound = bounds[await gates.openNumber(name, place)]
  if (bound === undefined) throw gates.cheated('the check that an opened number is in range')
  return {bound, exceeds}
}

/** The count exceeds just the bounds before the one that is sought, so each bit of its place is linear in those outcomes. */
async function byComparing(
  gates: Gates,
  vector: Shares,
  lanes: number,
  bounds: readonly number[],
): Promise<SecretBound> {
  const count = await countLanes(gates, vector, lanes)
  const b = count.map((_, bit) => new Known(bitsFrom(bounds.length, i => (Math.min(bounds[i]!, lanes) >> bit) & 1)))
  const [exceeded] = await atLeast(gates, [{a: count, b, strictly: true}], wordsFor(bounds.length))
  const changesIn = (bit: number) =>
    bitsFrom(bounds.length, i => (i + 1 < bounds.length ? ((i ^ (i + 1)) >> bit) & 1 : 0))
  return {
    place: Array.from({length: depthOf(bounds.length)}, (_, bit) => parity(keepLanes(exceeded!, changesIn(bit)))),
    exceeds: laneOf(exceeded!, bounds.length - 1),
  }
}

/** Two exchanges. C1 marks its additive share of the count among all that there could be, and C2 has the result for each. */
async function byTable(gates: Gates, vector: Shares, lanes: number, bounds: readonly number[]): Promise<SecretBound> {
  const [values, width] = [2 ** depthOf(lanes + 1), depthOf(bounds.length)]
  const share = (await numbersOf(gates, vector, lanes)).sums(1, () => 0).words[0]! & (values - 1)
  const results = new Int32Array(values)
  for (let count = 0, place = 0; count < values; count++) {
    while (count > bounds[place]! && place + 1 < bounds.length) place++
    results[(count - share) & (values - 1)] = place | (Number(count > bounds[place]!) << width)
  }
  const mark = gates.input(
    'c1',
    bitsFrom(values, value => Number(value === share)),
  )
  const planes = Array.from({length: width + 1}, (_, bit) =>
    bitsFrom(values, value => bitAt(results, 32 * value + bit)),
  )
  const products = await masked(
    gates,
    mark,
    planes.map(plane => gates.input('c2', plane)),
  )
  return {place: products.slice(0, width).map(parity), exceeds: parity(products[width]!)}
}
