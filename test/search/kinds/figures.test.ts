/** Noise comes from `node:crypto` and has no seed, so each bound here is passed by chance less than once in a million runs. */
import fc from 'fast-check'
import {expect, test} from 'vitest'
import {discreteLaplace, marginOf} from '../../../src/search/kinds/figures/noise.js'
import {figuresFrom} from '../../../src/search/kinds/figures/read.js'
import {noiseScales} from '../../../src/search/kinds/figures/totals.js'
import {selectTop, totalsOf} from './at-both.js'

/** In millionths. With it, no noise on these tables is ever other than zero. */
const EXACT = 10 ** 15

const laplace = (scale, y) => Math.tanh(1 / scale / 2) * Math.exp(-Math.abs(y) / scale)
const range = (from, to) => Array.from({length: to - from + 1}, (_, i) => from + i)
const total = numbers => numbers.reduce((sum, number) => sum + number, 0)
const twoLaplaces = (scale, y) => total(range(-400, 400).map(x => laplace(scale, x) * laplace(scale, y - x)))

/** Over the 2 reach + 1 values around zero, and one more class for all others. */
function chiSquared(samples, probabilityOf, reach) {
  const classes = range(-reach, reach).map(y => [samples.filter(sample => sample === y).length, probabilityOf(y)])
  classes.push([samples.length - total(classes.map(([seen]) => seen)), 1 - total(classes.map(([, p]) => p))])
  return total(classes.map(([seen, p]) => (seen - p * samples.length) ** 2 / (p * samples.length)))
}

test.each([
  [1n, 1n],
  [7n, 3n],
  [3_000_000n, 4_000_001n],
])('the sampler draws the discrete Laplace distribution of scale %d / %d', (numerator, denominator) => {
  const samples = Array.from({length: 20_000}, () => Number(discreteLaplace({numerator, denominator})))
  expect(chiSquared(samples, y => laplace(Number(numerator) / Number(denominator), y), 4)).toBeLessThan(52)
})

test("a client sees the sum of both servers' noises, each of the full scale for its part of epsilon", async () => {
  // 65 totals share an epsilon of 65, and a sum between bounds that are 1 apart has a sensitivity of 2.
  const bounds = range(0, 63).map(column => [column, 0, 1])
  const question = {widths: bounds.map(() => 4), rows: [bounds.map(() => 1n)], bounds, epsilon: 65_000_000}
  const noises = []
  for (let run = 0; run < 20; run++)
    noises.push(...(await totalsOf(question)).totals.slice(1).map(sum => Number(sum) - 1))
  expect(chiSquared(noises, y => twoLaplaces(2, y), 4)).toBeLessThan(52)
})

test('a count alone has all of epsilon, and each mean takes an equal part', () => {
  const scales = bounds => noiseScales({epsilon: 500_000, bounds}).map(one => Number(one.numerator / one.denominator))
  expect(scales([])).toEqual([2])
  expect(
    scales([
      {lower: '10', upper: '110'},
      {lower: '3', upper: '3'},
    ]),
  ).toEqual([6, 1200, 0])
})

test.each([0.2, 1, 2, 9.5])('at a scale of %d, the margin is the least that holds 19 times in 20', scale => {
  const margin = marginOf({numerator: BigInt(10 * scale), denominator: 10n}, 0.05)
  const within = most => total(range(-most, most).map(y => twoLaplaces(scale, y)))
  expect(within(margin)).toBeGreaterThanOrEqual(0.95)
  expect(margin === 0 ? 0 : within(margin - 1)).toBeLessThan(0.95)
})

test('a mean is within its margin at least 19 times in 20, and within its bounds always', () => {
  const schema = {columns: [{name: 'x', type: 'number', width: 8, scale: 1, signed: true}]}
  const plan = {layout: {widths: [8]}, epsilon: 1_000_000, bounds: [{column: 0, lower: '118', upper: '228'}]}
  for (const rows of [3n, 200n]) {
    // Every cell is 9, which is stored as 218.
    const exact = [rows, rows * (2n * 218n - 118n - 228n)]
    const results = Array.from({length: 1000}, () => {
      const noisy = noiseScales(plan).map((scale, at) => exact[at] + discreteLaplace(scale) + discreteLaplace(scale))
      return figuresFrom(schema, plan, new Int32Array(BigInt64Array.of(noisy[0], 0n, noisy[1], 0n).buffer))
    })
    expect(results.filter(({means, margins}) => Math.abs(means.x - 9) > margins.means.x).length).toBeLessThan(50)
    expect(results.filter(({count, means}) => count < 0 || means.x < -1 || means.x > 10)).toEqual([])
    if (rows > 100n) expect(Math.max(...results.map(({margins}) => margins.means.x))).toBeLessThan(1.5)
  }
})

const cell = fc.option(fc.oneof(fc.bigInt(0n, 2n), fc.bigInt(0n, 15n)), {freq: 10})
const row = fc.tuple(cell, cell)

test('without noise the totals are those of the clamped cells of the rows that pass', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(row, fc.boolean()), {maxLength: 140, size: 'max'}),
      fc.tuple(fc.bigInt(0n, 15n), fc.bigInt(0n, 15n)).map(ends => ends.sort((a, b) => Number(a - b))),
      async (drawn, [lower, upper]) => {
        const [rows, live] = [drawn.map(([cells]) => cells), drawn.map(([, isLive]) => isLive)]
        const filters = [{column: 0, lower: 1n, upper: 9n}]
        const cells = rows.flatMap(([a, b], i) => (live[i] && a >= 1n && a <= 9n && b !== null ? [b] : []))
        const sum = cells.reduce((sum, p) => sum + 2n * (p < lower ? lower : p > upper ? upper : p) - lower - upper, 0n)
        expect(
          await totalsOf({widths: [4, 4], rows, live, filters, bounds: [[1, lower, upper]], epsilon: EXACT}),
        ).toEqual({
          totals: [BigInt(cells.length), sum],
          beyond: [0n, 0n],
        })
      },
    ),
    {numRuns: 12},
  ))

test('whatever shares a client sends, one row moves no total by more than its sensitivity', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(row, {minLength: 1, maxLength: 24, size: 'max'}),
      row,
      fc.uint8Array({minLength: 64, maxLength: 64}),
      fc.option(fc.integer({min: 1, max: 9}), {nil: undefined}),
      async (rows, other, bytes, top) => {
        const shares = length => [bytes.subarray(0, length), new Uint8Array(length)]
        const asked = {top, targets: top ? [{column: 0}] : [], filters: [{column: 1}], shares, epsilon: EXACT}
        const totals = async rows => (await totalsOf({widths: [4, 4], rows, bounds: [[1, 2, 7]], ...asked})).totals
        const [before, after] = [await totals(rows), await totals(rows.with(bytes[63] % rows.length, other))]
        expect(Math.abs(Number(after[0] - before[0]))).toBeLessThanOrEqual(1)
        expect(Math.abs(Number(after[1] - before[1]))).toBeLessThanOrEqual(2 * 5)
        expect(before[0]).toBeLessThanOrEqual(top ?? rows.length)
      },
    ),
    {numRuns: 10},
  ))

test('among tied rows the first ones are taken, whatever the other rows are', async () => {
  const weighted = {lower: 0n, upper: 0n, weight: 1n, below: 1n, above: 1n}
  const rows = Array(24).fill([5n]).with(20, [1n])
  const question = {widths: [4], rows, targets: [{column: 0, weighted}], top: 4, epsilon: 1}
  for (const method of [{name: 'network', groupSizes: [4]}, {name: 'threshold'}]) {
    expect((await selectTop({...question, method})).kept).toEqual([0, 1, 2, 20])
  }
})
