import {expect, test} from 'vitest'
import {bestCount, paperModel, work} from '../../../src/search/partitions/cost-model.js'
import {expectedSkyline} from '../../../src/search/engines/expected-size.js'

/** W(v), term by term as the paper prints it. */
function printedW(u, v, m, l) {
  const ln2 = Math.LN2 ** (m - 1)
  let total = 2 ** u * (u - v) ** (m - 1) * ln2 * (u - v + m + l)
  for (let i = 1; i <= v; i++) {
    const [after, before] = [(i + u - v) ** (m - 1), (i - 1 + u - v) ** (m - 1)]
    total += 2 ** (v - i + 1) * after * before * ln2 ** 2 * (Math.log2(2 * before * ln2) + m + l)
  }
  return total
}

test("the model's work is the paper's W(v)", () => {
  for (const m of [2, 3, 5]) {
    for (let v = 0; v < 12; v++) expect(work(paperModel(m, 20), 2 ** 12, v) / printedW(12, v, m, 20)).toBeCloseTo(1, 10)
  }
})

test.each([
  [2, 2],
  [3, 64],
])('with l = 20 and m = %i, the best partition has %i rows, whatever the size of the table', (m, size) => {
  for (const rows of [2 ** 9, 2 ** 14, 2 ** 20]) expect(rows / bestCount(paperModel(m, 20), rows)).toBe(size)
})

test("on the paper's 512 x 3, the best partitioning is 1.27 times less work than none", () => {
  const model = paperModel(3, 20)
  expect(work(model, 512, 0) / work(model, 512, 3)).toBeCloseTo(1.27, 2)
})

test('lazy merging takes as many results at a time as fill a partition', () => {
  const model = {resultRows: () => 10, task: (rows, rounds) => 1000 + rows * rounds, mergeRows: 40}
  // 16 partitions of 100 rows, 4 merges of 40, and a last one.
  expect(work(model, 1600, 4)).toBe(16 * 2000 + 4 * 1400 + 1400)
})

test('the expected skyline follows its recurrence, A(n, m) = A(n - 1, m) + A(n, m - 1) / n', () => {
  let sizes = Array(2000).fill(1)
  for (let m = 1; m <= 12; m++) {
    for (const n of [1, 2, 3, 64, 65, 512, 2000]) expect(expectedSkyline(n, m) / sizes[n - 1]).toBeCloseTo(1, 3)
    let sum = 0
    sizes = sizes.map((size, i) => (sum += size / (i + 1)))
  }
})
