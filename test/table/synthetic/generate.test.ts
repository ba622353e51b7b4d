import {expect, test} from 'vitest'
import {DISTRIBUTIONS, generateCsv} from '../../../src/table/synthetic/generate.js'

const csv = options => [...generateCsv({dist: 'inde', n: 50, m: 3, ...options})].join('')
const rowsOf = options =>
  csv(options)
    .trim()
    .split('\n')
    .slice(1)
    .map(line => line.split(',').map(Number))

function correlation(rows) {
  const mean = of => rows.reduce((sum, row) => sum + of(row), 0) / rows.length
  const covariance = (a, b) => mean(row => row[a] * row[b]) - mean(row => row[a]) * mean(row => row[b])
  return covariance(0, 1) / Math.sqrt(covariance(0, 0) * covariance(1, 1))
}

test.each(DISTRIBUTIONS)('a seed fixes a table of the kind %s', dist => {
  expect(csv({dist, seed: 7})).toMatch(/^x1,x2,x3\n(\d+,\d+,\d+\n){50}$/)
  expect(csv({dist, seed: 7})).toBe(csv({dist, seed: '7'}))
  expect(csv({dist, seed: 7})).not.toBe(csv({dist, seed: 8}))
})

test.each(DISTRIBUTIONS)('values of the kind %s need their bits and no more, in any number of columns', dist => {
  for (const [m, bits] of [
    [1, 1],
    [2, undefined],
    [200, 48],
  ]) {
    const values = rowsOf({dist, m, bits}).flat()
    expect(values.every(value => Number.isInteger(value) && value >= 0)).toBe(true)
    expect(Math.max(...values).toString(2)).toHaveLength(bits ?? 16)
  }
})

test.each([
  ['inde', -0.06, 0.06],
  ['corr', 0.7, 0.99],
  ['anti', -0.99, -0.7],
])('two columns of the kind %s have a correlation from %d to %d', (dist, least, most) => {
  const found = correlation(rowsOf({dist, n: 4000, m: 2}))
  expect(found).toBeGreaterThan(least)
  expect(found).toBeLessThan(most)
})

test.each([
  [{dist: 'zipf'}, 'dist'],
  [{n: -1}, 'rows'],
  [{m: 1.5}, 'columns'],
  [{bits: 49}, 'bits'],
])('the options %j are refused', (options, name) => expect(() => csv(options)).toThrow(`\`${name}\` must`))
