/** Whichever algorithms the servers choose on shares, the answer is the loop's, and the traffic shows no more than its size. */
import fc from 'fast-check'
import {describe, expect, it} from 'vitest'
import {scheduleOf} from '../../../src/search/engines/shares/schedule.js'
import {query, questions, rightAnswer, textOf} from '../../support/queries.js'
import {forceSchedule} from '../../support/schedules.js'

const numbers = answer => answer.rows.map(({row}) => row)
const trafficOf = ({sent, halves, rounds}) => [
  rounds,
  ...sent.flat().map(({kind, payload}) => `${kind} ${payload.length}`),
  halves[0].length,
]

/** `k` rows across a line, and the rest behind them. */
const staircase = (rows, k, shift = 0) => ({
  engine: 'shares',
  widths: [8, 8],
  targets: [0, 1].map(column => ({column, value: 0n})),
  text: () => 'the same length',
  rows: Array.from({length: rows}, (_, i) =>
    (i < k ? [i, (k - i) * (1 + shift)] : [100 + (i % (7 + shift)), 99]).map(BigInt),
  ),
})

describe.each([
  ['with wide digits', {digits: {bits: 5, areHeld: false}, test: {bits: 4}}],
  ['with garbled steps and look-ups', {isGarbled: true, test: {bits: 6, looksUpDigits: true, looksUpNumbers: true}}],
  ['sorted at once', {sortAfter: 0, test: {bits: 3}}],
  ['sorted after two rounds', {sortAfter: 2, test: undefined}],
  ['by all pairs at once', {method: 'allPairs'}],
  ['sorted, and then by all pairs', {sortAfter: 1, method: 'allPairs', afterRounds: 3}],
])('a search %s', (_, schedule) => {
  it('gives the rows that the loop would, with any band, limit, padding or partitions', () => {
    forceSchedule(schedule)
    const options = fc.oneof(
      fc.record({band: fc.constantFrom(1, 2, 3), pad: fc.constantFrom(1, 4), limit: fc.constantFrom(undefined, 4, 5)}),
      fc.record({band: fc.constantFrom(1, 2), partitions: fc.integer({min: 2, max: 3})}),
    )
    const property = fc.asyncProperty(
      questions({maxRows: 30, widths: [4, 8, 20]}),
      options,
      async (question, chosen) => {
        const asked = {...question, ...chosen, engine: 'shares'}
        const {rows, targets, pad = 1, limit = Infinity} = asked
        const [answer, right] = [await query(asked), rightAnswer(asked)]
        const sumOf = row =>
          targets
            .map(({column, value}) => 4n * rows[row - 1][column] - value)
            .reduce((sum, gap) => sum + (gap < 0n ? -gap : gap), 0n)
        const least = list =>
          list
            .map(sumOf)
            .sort((a, b) => (a < b ? -1 : 1))
            .slice(0, limit)
        expect(right).toEqual(expect.arrayContaining(numbers(answer)))
        expect(numbers(answer)).toHaveLength(Math.min(limit, right.length))
        expect(least(numbers(answer))).toEqual(least(right))
        const padded = pad === 1 || rows.length === 0 ? right.length : pad * Math.max(1, Math.ceil(right.length / pad))
        expect(answer).toMatchObject({rounds: Math.min(padded, limit), more: right.length > limit})
        for (const {row, text} of answer.rows)
          expect(Buffer.from(text).toString()).toContain(textOf(rows[row - 1], row - 1))
      },
    )
    return fc.assert(property, {numRuns: 8})
  })

  it.each([1, 2, 3, 4])('sends the same traffic for two tables whose answers have %i rows', async k => {
    forceSchedule(schedule)
    const [first, second] = [await query(staircase(90, k)), await query(staircase(90, k, 5))]
    expect([first.rows.length, second.rows.length]).toEqual([k, k])
    expect(trafficOf(second)).toEqual(trafficOf(first))
  })

  it('gives no more rows than the limit, and those of least sum', async () => {
    forceSchedule(schedule)
    expect(numbers(await query({...staircase(20, 9, 1), limit: 3})).toSorted()).toEqual([7, 8, 9])
  })

  it('sends the same traffic whatever the padding or the limit hides', async () => {
    forceSchedule(schedule)
    const trafficFor = async (k, options) => trafficOf(await query({...staircase(20, k), ...options}))
    expect(await trafficFor(1, {pad: 5})).toEqual(await trafficFor(5, {pad: 5}))
    expect(await trafficFor(6, {pad: 5})).toEqual(await trafficFor(10, {pad: 5}))
    expect(await trafficFor(4, {limit: 4})).toEqual(await trafficFor(9, {limit: 4}))
  })
})

it("returns a merge's rows without a sketch, whose places would show ranks", async () => {
  const isSketch = ({halves}) => halves[0][4] ^ halves[1][4]
  expect(isSketch(await query(staircase(400, 2)))).toBe(1)
  forceSchedule({method: 'allPairs'})
  const allRows = {...staircase(200, 0), rows: Array.from({length: 200}, (_, i) => [BigInt(i), BigInt(200 - i)])}
  const merged = await query({...allRows, partitions: 2, limit: 3})
  expect([isSketch(merged), merged.halves[0].length]).toEqual([0, 8 + 3 * 32])
})

it('changes algorithm only where that can pay, and never for a short limit', () => {
  const shape = {
    link: 'near',
    rows: 10_000,
    widths: [18, 18, 18],
    distances: 3,
    expected: 48,
    band: 1,
    layers: 1,
    pad: 1,
  }
  expect(scheduleOf(shape).withoutRounds).toMatchObject({
    method: 'halving',
    afterRounds: expect.toSatisfy(n => n >= 48),
  })
  expect(scheduleOf({...shape, link: 'far', rows: 1000}).withoutRounds).toEqual({method: 'allPairs', afterRounds: 0})
  expect(scheduleOf({...shape, link: 'far', limit: 2})).toMatchObject({sortAfter: undefined, withoutRounds: undefined})
  expect(scheduleOf({...shape, rows: 100_000, widths: [18, 18, 18, 18], distances: 4}).sortAfter).toBeGreaterThan(24)
})

it('takes eleven exchanges for a garbled round on three columns', async () => {
  forceSchedule({isGarbled: true, digits: {bits: 7}, test: {bits: 6, looksUpDigits: true, looksUpNumbers: true}})
  const table = k => ({
    ...staircase(300, k),
    widths: [16, 16],
    link: 'far',
    targets: [0, 1, 0].map(column => ({column, value: 0n})),
  })
  const [three, five] = [await query(table(3)), await query(table(5))]
  expect(five.exchanges - three.exchanges).toBe(22)
})
