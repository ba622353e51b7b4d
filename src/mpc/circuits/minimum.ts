/**
 * Finds the lanes that hold the least number, digit by digit from the top: of the candidates, keep those with the least
 * digit that any of them has. Neither server learns a digit or a lane.
 *
 * A tournament would spend a fresh transfer on every bit of every row in every round. Here the numbers never change,
 * only the candidates do. Narrow digits are held, so that one transfer serves up to 128 rounds. Wide ones have too many
 * vectors for that, and the candidates multiply them instead, for one transfer a digit.
 */
import {weighingWork, type AnyLaneTest} from './any-lane.js'
import {masked} from './arithmetic.js'
import {xor, xorTo, zeros, type Shares} from './bits.js'
import {repeated, type Work} from './cost.js'
import {Held} from './factors.js'
import type {Gates} from './gates.js'
import {thermometers} from './one-hot.js'

/** Entry v marks the lanes where the digit is at most v. The largest v would mark them all, and is left out. */
export interface Digit {
  readonly atMost: readonly Shares[]
  readonly held?: readonly Held[] | undefined
}

export interface DigitForm {
  readonly bits: number
  readonly areHeld: boolean
}

/** The work of making the digits, and of each search: on whole vectors, and on their hashes. */
export function digitWork(
  {bits, areHeld}: DigitForm,
  width: number,
  lanes: number,
  isGarbled: boolean,
): {once: Work; each: Work[]; narrow: Work} {
  const digits = Math.ceil(width / bits)
  const vectors = digits * (2 ** (width / digits) - 1)
  const transfers = (width - digits + (areHeld ? vectors : 0)) * lanes
  return {
    once: {exchanges: bits - 1, transfers, products: vectors * lanes},
    each: [{exchanges: digits, transfers: areHeld ? 0 : digits * lanes, products: 1.5 * vectors * lanes}],
    narrow: repeated(digits, weighingWork(vectors / digits, (vectors / digits) * lanes, isGarbled)),
  }
}

/** Highest first. @param uses for how many searches to hold them at a time */
export async function secretDigits(
  gates: Gates,
  planes: readonly Shares[],
  form: DigitForm,
  uses: number,
): Promise<Digit[]> {
  const [digits] = await thermometers(gates, [planes], form.bits)
  return digits!
    .reverse()
    .map(atMost => ({atMost, held: form.areHeld ? atMost.map(lanes => new Held(lanes, uses)) : undefined}))
}

/** The candidates whose digit is least. With no candidates, there are none. */
export async function leastIn(
  gates: Gates,
  any: AnyLaneTest,
  {atMost, held}: Digit,
  candidates: Shares,
): Promise<Shares> {
  const upTo = await (held ? gates.multiply(held.map(lanes => [lanes, candidates])) : masked(gates, candidates, atMost))
  // Once a candidate has a digit of at most v, those whose digit is v + 1 are out.
  const next = zeros(upTo.length * candidates.length)
  upTo.forEach((lanes, v) => xorTo(next, v * lanes.length, lanes, upTo[v + 1] ?? candidates))
  return xor(candidates, (await any.weigh(await any.hashEach(upTo), next)).sum)
}
