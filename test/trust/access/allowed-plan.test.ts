/** What each server makes of a header that no honest client would send. */
import {randomBytes} from 'node:crypto'
import {expect, test} from 'vitest'
import {planOn} from '../../../src/trust/access/allowed-plan.js'
import {bitAt} from '../../../src/mpc/circuits/bits.js'
import {chooseColumns} from '../../../src/search/engines/chosen-columns.js'
import {headerShape} from '../../../src/search/query/header.js'
import {queryShareBytes, readQueryShare} from '../../../src/search/query/shares.js'
import {atBoth, joinNumbers, splitBits, splitNumbers} from '../../support/servers.js'

const layout = {engine: 'shares', rows: 100, widths: [8, 4, 64, 8, 4], textBytes: 12}
const plain = {targets: [0], filters: [], protocol: 'fssp', band: 1, pad: 1}
const hidden = {targets: 1, groups: 0, width: 8}

test.each([
  [{targets: []}, 'do not fit'],
  [{groups: [5]}, 'a column that the table lacks'],
  [{groups: [1, 1]}, 'names one twice'],
  [{filters: [1], terms: [2, 2]}, 'do not fit'],
  [{hidden}, 'do not fit'],
  [{targets: [], hidden: {...hidden, targets: 6}}, 'do not fit'],
  [{targets: [], hidden: {...hidden, width: 3}}, 'do not fit'],
  [{targets: [], hidden, terms: [128, 128, 128, 128]}, 'too large'],
  [{top: 3, band: 2}, '--band'],
  [{top: 3, groups: [1]}, '--by'],
  [{top: 3, partitions: {count: 2, merge: 'lazy'}}, '--partitions'],
])('a header with %j is refused', (changes, cause) =>
  expect(() => planOn(layout, {...plain, ...changes})).toThrow(cause),
)

test('a number of terms that is no power of two is refused', () => {
  const parses = terms => headerShape.safeParse({...plain, manifest: '', filters: [1], terms}).success
  expect([[4], [3], [0], [256]].map(parses)).toEqual([true, false, false, false])
})

test('every pattern of bits chooses one real column, and a target only a narrow one', async () => {
  const plan = planOn(layout, {...plain, targets: [], hidden: {...hidden, groups: 1}})
  const cells = [200n, 9n, 2n ** 63n + 5n, 77n, 2n]
  const stored = cells.map((cell, j) => ({present: splitBits([1]), planes: splitNumbers([cell], layout.widths[j])}))
  const [targets, groups] = [new Set(), new Set()]
  for (let pattern = 0; pattern < 8; pattern++) {
    const mask = randomBytes(queryShareBytes(plan))
    const shares = [mask, mask.map(byte => byte ^ pattern)]
    const chosen = await atBoth((gates, i) => {
      const columns = new Map(stored.map(({present, planes}, j) => [j, {present: present[i], planes: planes[i]}]))
      return chooseColumns(gates, {columns, live: stored[0].present[i]}, readQueryShare(plan, shares[i]))
    })
    targets.add(
      ...joinNumbers(
        chosen.map(({targets}) => targets[0].planes),
        1,
      ),
    )
    groups.add(
      ...joinNumbers(
        chosen.map(({groups}) => groups[0].planes),
        1,
      ),
    )
    expect(bitAt(chosen[0].groups[0].present, 0) ^ bitAt(chosen[1].groups[0].present, 0)).toBe(1)
  }
  expect([targets, groups]).toEqual([new Set([200n, 9n, 77n, 2n]), new Set(cells)])
})
