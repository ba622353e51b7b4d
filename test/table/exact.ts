/** Arbitrary decimals for property tests. Each is its text, and a whole count of 10^-12 that shares no code with the product. */

import fc from 'fast-check'

const PLACES = 12

const written = (digits, places) => {
  const magnitude = String(digits < 0n ? -digits : digits).padStart(places + 1, '0')
  const point = magnitude.length - places
  const text = `${digits < 0n ? '-' : ''}${magnitude.slice(0, point)}${places ? '.' : ''}${magnitude.slice(point)}`
  return {text, exact: digits * 10n ** BigInt(PLACES - places)}
}

const decimals = (bound, places) =>
  fc.tuple(fc.bigInt(-bound, bound), fc.nat(places)).map(([digits, own]) => written(digits, own))

/** Small columns reach the ends of their width and tie often; large ones span several words. */
export const columns = fc.oneof(
  fc.array(
    fc.bigInt(0n, 15n).map(digits => written(digits, 0)),
    {minLength: 1, maxLength: 10},
  ),
  fc.array(decimals(8n, 0), {minLength: 1, maxLength: 10}),
  fc.array(decimals(40n, 1), {minLength: 1, maxLength: 10}),
  fc.array(decimals(10n ** 40n, 9), {minLength: 1, maxLength: 10}),
)

/** On the grid, on a midpoint, a hair beside either, and far outside any range. */
export const queries = fc.oneof(
  decimals(20n, 0),
  decimals(200n, 2),
  fc
    .tuple(fc.bigInt(-40n, 40n), fc.bigInt(-1n, 1n))
    .map(([half, hair]) => written(half * 5n * 10n ** 11n + hair, PLACES)),
  decimals(10n ** 60n, PLACES),
)

export const csvOf = column => `x\n${column.map(({text}) => text).join('\n')}\n`
