import {expect, test} from 'vitest'
import {partitioningOf} from '../../../src/search/partitions/partitioning.js'

function auto(engine, rows, columns, {minPartition = 1, ...options} = {}) {
  const plan = {
    layout: {engine, rows, widths: [8]},
    targets: Array(columns).fill(0),
    filters: [],
    band: 1,
    layers: 1,
    ...options,
  }
  const header = {partitions: {count: 'auto', merge: 'lazy'}}
  return partitioningOf(header, {segments: [{rows}], minPartition}, plan)?.count ?? 1
}

test('auto splits a table on shares only once it is large, as tasks and rounds cost much there', () => {
  expect(auto('paillier', 4096, 2)).toBeGreaterThan(1)
  expect(auto('shares', 4096, 2)).toBe(1)
  expect(auto('shares', 1_000_000, 2)).toBeGreaterThan(1)
})

test('auto leaves a query whole if its limit makes that cheaper', () => {
  expect(auto('paillier', 4096, 3, {limit: 2})).toBe(1)
})

test('auto counts a preference as a column, and may have no other', () => {
  expect(auto('paillier', 4096, 0, {preferences: [0, 0]})).toBe(auto('paillier', 4096, 2))
})

test("auto keeps to the owner's least size", () => {
  expect(auto('paillier', 4096, 2, {minPartition: 1300})).toBe(3)
})

test('auto gives a count from 1 to the number of rows, for any shape of query', () => {
  for (const rows of [0, 1, 2, 3, 1000, 2 ** 24]) {
    for (const [columns, band] of [
      [1, 1],
      [2, 7],
      [64, 1],
      [3, 1_000_000],
    ]) {
      expect(auto('paillier', rows, columns, {band})).toSatisfy(n => Number.isInteger(n) && n >= 1 && n <= (rows || 1))
    }
  }
})
