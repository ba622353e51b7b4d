/** The pruned mode, with samples small enough that several passes run. */
import fc from 'fast-check'
import {describe, expect, it} from 'vitest'
import {nextPass} from '../../../src/search/engines/pruned/passes.js'
import {query, rightAnswer} from '../../support/queries.js'
import {forcePasses, forceSchedule} from '../../support/schedules.js'

const numbers = answer => answer.rows.map(({row}) => row)
const trafficOf = ({sent}) => sent.flat().map(({kind, payload}) => `${kind} ${payload.length}`)
const table = {
  engine: 'shares',
  protocol: 'pruned',
  widths: [12, 12],
  targets: [0, 1].map(column => ({column, value: 0n})),
}
const rowsOf = (count, row) =>
  Array.from({length: count}, (_, i) => row(i).map(cell => (cell === null ? null : BigInt(cell))))
const scattered = (i, seed) => [(i * 2731 + seed) % 4093, (i * i * 7 + seed * i) % 4091]

/** Each is a row for index i and a seed. */
const TABLES = {
  'scattered rows': scattered,
  'all rows equal': () => [7, 7],
  'all rows in the answer': i => [i, 4000 - i],
  'every row left out': i => [i, null],
  'one row that dominates an anti-correlated mass': (i, seed) => (i === seed % 300 ? [0, 0] : [i + 1, 4000 - i]),
  'columns of two values': (i, seed) => [Number((i + seed) % 7 > 0), Number(i % 5 > 0)],
  'one constant column': (i, seed) => [3, scattered(i, seed)[1]],
}

describe.each(Object.keys(TABLES))('on %s', name => {
  it('agrees with brute force, with any band, limit or padding', () => {
    const options = fc.record({
      count: fc.integer({min: 300, max: 700}),
      seed: fc.nat(4000),
      rounds: fc.constantFrom(0, 2),
      band: fc.constantFrom(1, 1, 3),
      limit: fc.constantFrom(undefined, undefined, 5),
      pad: fc.constantFrom(1, 1, 8),
    })
    const property = fc.asyncProperty(options, async ({count, seed, rounds, ...chosen}) => {
      forceSchedule({method: 'allPairs'})
      forcePasses({rounds})
      const asked = {...table, ...chosen, rows: rowsOf(count, i => TABLES[name](i, seed))}
      const [answer, right, limit] = [await query(asked), rightAnswer(asked), chosen.limit ?? Infinity]
      expect(numbers(answer).filter(row => !right.includes(row))).toEqual([])
      expect([answer.rows.length, answer.more]).toEqual([Math.min(limit, right.length), right.length > limit])
    })
    return fc.assert(property, {numRuns: 3})
  })
})

it('shrinks an ordinary table pass by pass, and gives up at once on one that does not shrink', async () => {
  forceSchedule({method: 'allPairs'})
  const planned = forcePasses({pivots: 2})
  const slotsFor = async asked => {
    planned.mockClear()
    expect(numbers(await query(asked))).toEqual(rightAnswer(asked))
    return [...new Set(planned.mock.calls.map(([{rows}, {passes}]) => `${passes}: ${rows}`))]
  }
  expect(await slotsFor({...table, pad: 64, rows: rowsOf(2048, i => [i + (i % 3), i])})).toEqual([
    '0: 2048',
    '1: 512',
    '2: 128',
  ])
  expect(await slotsFor({...table, rows: rowsOf(300, TABLES['all rows in the answer'])})).toEqual(['0: 300', '1: 300'])
})

it('with padding, sends the same traffic however many rows pass a filter', async () => {
  forcePasses({pivots: 8})
  const rows = rowsOf(1000, i => [i + (i % 3), i])
  const trafficFor = async upper =>
    trafficOf(await query({...table, rows, pad: 4, filters: [{column: 1, lower: 0n, upper}]}))
  expect(await trafficFor(2n)).toEqual(await trafficFor(4000n))
})

it('with padding, sends the same traffic for any number of survivors up to a quarter', async () => {
  forcePasses({pivots: 8, most: 1})
  const trafficFor = async tied =>
    trafficOf(await query({...table, rows: rowsOf(1000, i => (i < tied ? [0, 0] : [9, 9])), pad: 4, limit: 4}))
  expect(await trafficFor(120)).toEqual(await trafficFor(250))
})

it('after a stall runs rounds of the loop, and goes on only where the search would cost far more', () => {
  const shape = {
    link: 'near',
    rows: 50_000,
    widths: [18, 18, 18, 18],
    distances: 4,
    expected: 3000,
    band: 1,
    layers: 1,
    pad: 1,
  }
  const stalled = {passes: 2, failures: 1, hasStalled: true}
  expect(nextPass(shape, stalled).rounds).toBeGreaterThan(2)
  expect(nextPass(shape, {...stalled, passes: 3, hasStalled: false})).toEqual({pivots: 64, sample: 512})
  for (const change of [{limit: 10}, {pad: 8}, {band: 5}])
    expect(nextPass({...shape, ...change}, stalled)).toBeUndefined()
})

it('runs no pass where the default needs no rounds, and a pass would add much to it', () => {
  const shape = {
    link: 'near',
    rows: 8000,
    widths: [17, 17],
    distances: 2,
    ordered: 0,
    expected: 10,
    band: 1,
    layers: 1,
    pad: 1,
  }
  expect(nextPass(shape, {passes: 0, failures: 0})).toBeUndefined()
})

it('plans no pass for a small table or a deep band, and few pivots for a large table', () => {
  const shape = {link: 'near', rows: 1e6, widths: [18, 18, 18], distances: 3, expected: 100, band: 1, layers: 1, pad: 1}
  const later = {passes: 1, failures: 0}
  expect(nextPass(shape, {passes: 0, failures: 0})).toEqual({rounds: 2})
  expect(nextPass(shape, later)).toEqual({pivots: 2, sample: 512})
  expect(nextPass({...shape, pad: 8}, {passes: 0, failures: 0})).toEqual({pivots: 2, sample: 512})
  expect(nextPass(shape, {passes: 2, failures: 4})).toBeUndefined()
  expect(nextPass({...shape, rows: 2000}, later)).toBeUndefined()
  expect(nextPass({...shape, band: 1000}, later)).toBeUndefined()
})
