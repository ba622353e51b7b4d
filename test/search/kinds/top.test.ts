import fc from 'fast-check'
import {expect, test} from 'vitest'
import {planNetwork} from '../../../src/mpc/circuits/selection-network.js'
import {topMethod} from '../../../src/search/kinds/top/top-rows.js'
import {selectTop} from './at-both.js'

const upTo = bits => {
  const top = (1n << BigInt(bits)) - 1n
  return fc.oneof(fc.constantFrom(0n, top), fc.bigInt(0n, 3n), fc.bigInt(0n, top))
}

/** Any bit patterns at all, so reversed intervals and the largest weights too. */
const cases = maxRows =>
  fc.array(fc.constantFrom(4, 4, 8, 36), {minLength: 1, maxLength: 3}).chain(widths => {
    const weighted = width => {
      const part = upTo(Math.max(...widths) + 36 - width)
      return fc.record({lower: upTo(width), upper: upTo(width), weight: part, below: part, above: part})
    }
    return fc.record({
      widths: fc.constant(widths),
      rows: fc.array(fc.tuple(...widths.map(width => fc.option(upTo(width), {freq: 8}))), {
        maxLength: maxRows,
        size: 'max',
      }),
      targets: fc.tuple(
        ...widths.map((width, column) => fc.record({column: fc.constant(column), weighted: weighted(width)})),
      ),
      filters: fc.array(fc.record({column: fc.constant(0), lower: upTo(2), upper: upTo(4)}), {maxLength: 1}),
      top: fc.integer({min: 1, max: 6}),
      limit: fc.option(fc.integer({min: 1, max: 6}), {nil: undefined}),
    })
  })

async function agrees(question) {
  const {rows, targets, filters, top, limit = Infinity} = question
  const termOf = (p, {lower, upper, weight, below, above}) =>
    (p < lower ? weight * (lower - 1n - p) + below : 0n) + (p > upper ? weight * (p - upper - 1n) + above : 0n)
  const scoreOf = lane => targets.reduce((sum, {column, weighted}) => sum + termOf(rows[lane][column], weighted), 0n)
  const sorted = lanes => lanes.map(scoreOf).sort((a, b) => Number(a - b))
  const passing = [...rows.keys()].filter(
    lane =>
      !rows[lane].includes(null) && filters.every(({lower, upper}) => lower <= rows[lane][0] && rows[lane][0] <= upper),
  )
  const {kept, more} = await selectTop(question)
  expect(passing).toEqual(expect.arrayContaining(kept))
  expect(sorted(kept)).toEqual(sorted(passing).slice(0, Math.min(top, limit)))
  expect(more).toBe(limit < top && passing.length > limit)
}

test('a network of any depth keeps the rows with the least scores, and only rows that pass', () =>
  fc.assert(
    fc.asyncProperty(cases(90), fc.array(fc.integer({min: 2, max: 5}), {maxLength: 3}), (question, sizes) => {
      let count = question.rows.length
      const groupSizes = sizes.filter(
        size => Math.ceil(count / size) > question.top && (count = Math.ceil(count / size)),
      )
      return agrees({...question, method: {name: 'network', groupSizes}})
    }),
    {numRuns: 25},
  ))

test('so does the search for a threshold', () =>
  fc.assert(
    fc.asyncProperty(cases(20), question => agrees({...question, method: {name: 'threshold'}})),
    {numRuns: 8},
  ))

test.each([{name: 'network', groupSizes: [2]}, {name: 'threshold'}])(
  'under a narrow grant, fewer rows than the table has are all taken from its view: %j',
  async method => {
    const weighted = {lower: 0n, upper: 0n, weight: 1n, below: 1n, above: 1n}
    const rows = Array.from({length: 12}, (_, i) => [BigInt(i)])
    const live = rows.map((_, i) => i % 3 === 2)
    const {kept} = await selectTop({widths: [4], rows, live, targets: [{column: 0, weighted}], top: 2, method})
    expect(kept).toEqual([2, 5])
  },
)

test('of many equal rows exactly K are kept', async () => {
  const weighted = {lower: 3n, upper: 3n, weight: 1n, below: 1n, above: 1n}
  const question = {widths: [4], rows: Array(40).fill([5n]), targets: [{column: 0, weighted}], filters: [], top: 3}
  await agrees({...question, method: {name: 'network', groupSizes: [3, 2]}})
  await agrees({...question, method: {name: 'threshold'}})
})

test('a row in the last, unfilled group is kept when fewer than K rows pass', () => {
  const weighted = {lower: 0n, upper: 0n, weight: 1n, below: 1n, above: 1n}
  const rows = [...Array(24).fill([null]), [5n]]
  const method = {name: 'network', groupSizes: [2, 3]}
  return agrees({widths: [4], rows, targets: [{column: 0, weighted}], filters: [], top: 3, method})
})

test("no shares of a query, however they were made, get past a grant's limit on rows", () =>
  fc.assert(
    fc.asyncProperty(fc.uint8Array({minLength: 64, maxLength: 64}), async bytes => {
      const rows = Array.from({length: 32}, (_, i) => [BigInt(i % 16), BigInt((7 * i) % 13)])
      const shares = length => [bytes.subarray(0, length), new Uint8Array(length).fill(255)]
      const targets = [{column: 0}, {column: 1}]
      expect((await selectTop({widths: [4, 4], rows, targets, top: 30, limit: 9, shares})).kept).toHaveLength(9)
    }),
    {numRuns: 10},
  ))

test('a small K goes by a shallow network, and a large one by the search', () => {
  const methodFor = top => topMethod({layout: {widths: [16], rows: 100_000}, targets: [0], filters: [], top})?.name
  expect([10, 5000, 100_000].map(methodFor)).toEqual(['network', 'threshold', undefined])
  expect(planNetwork(100_000, 10, 54).groupSizes.length).toBeLessThanOrEqual(3)
  expect(planNetwork(100, 10, 54).groupSizes).toEqual([])
})
