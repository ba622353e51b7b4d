/** What each server makes of a header that no honest client would send. */
import {randomBytes} from 'node:crypto'
import {expect, test} from 'vitest'
import {termsOf} from '../../../src/trust/access/allowed-plan.js'
import {toBitmap} from '../../../src/trust/access/view.js'
import {bitAt} from '../../../src/mpc/circuits/bits.js'
import {chooseColumns} from '../../../src/search/engines/chosen-columns.js'
import {headerShape} from '../../../src/search/query/header.js'
import {planOn} from '../../../src/search/query/planning.js'
import {queryShareBytes, readQueryShare} from '../../../src/search/query/shares.js'
import {atBoth, joinNumbers, splitBits, splitNumbers} from '../../support/servers.js'

const layout = {engine: 'shares', rows: 100, widths: [8, 4, 64, 8, 4], textBytes: 12}
const figures = {epsilon: 5, bounds: [{column: 1, lower: '0', upper: '9'}]}
const table = {layout, parts: [layout], modes: ['fssp', 'partitioned'], figures}
const common = {manifests: [''], targets: [0], filters: [], protocol: 'fssp'}
const plain = {...common, kind: 'skyline', band: 1, pad: 1}
const top = {...common, kind: 'top', top: 3}
const counting = {...common, kind: 'figures', targets: [], means: [], epsilon: 1}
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
  [{preferences: [1]}, 'do not fit'],
  [{...top, groups: [1]}, 'do not fit'],
  [{...top, keepsMissing: true}, 'do not fit'],
  [{...top, partitions: {count: 2, merge: 'lazy'}}, '`partitions`'],
  [{...counting, targets: [0]}, 'do not fit'],
  [{...counting, top: 3}, 'do not fit'],
  [{...counting, protocol: 'pruned'}, 'pruned'],
  [{...counting, means: [1, 1]}, 'names one twice'],
  [{...counting, means: [0]}, 'no mean'],
  [{...counting, epsilon: 6}, 'more than'],
  [{kind: 'layers', layers: 3, limit: 2, partitions: {count: 2, merge: 'lazy'}}, 'at most'],
])('a header with %j is refused', (changes, cause) =>
  expect(() => planOn(table, {...plain, ...changes})).toThrow(cause),
)

const parses = header => headerShape.safeParse(header).success

test('a number of terms that is no power of two is refused', () => {
  expect([[4], [3], [0], [256]].map(terms => parses({...plain, filters: [1], terms}))).toEqual([
    true,
    false,
    false,
    false,
  ])
})

test("a header has the settings of its own kind, and no other's", () => {
  expect([plain, top, counting].map(parses)).toEqual([true, true, true])
  const mixed = [
    {...top, band: 2},
    {...plain, top: 3},
    {...plain, epsilon: 1},
    {...counting, pad: 2},
    {...counting, epsilon: 0},
  ]
  expect(mixed.filter(parses)).toEqual([])
})

test('a grant of no rows allows figures alone, whose K no limit cuts, and other grants allow none', () => {
  const noRows = {...table, maxRows: 0}
  for (const header of [plain, top]) expect(() => planOn(noRows, header)).toThrow('no rows')
  const overTop = planOn(noRows, {...counting, targets: [0], top: 50, means: [1], limit: 1})
  expect(overTop).toMatchObject({limit: undefined, bounds: figures.bounds})
  expect(() => planOn({...table, figures: undefined}, counting)).toThrow('no figures')
})

test("a plan has the lesser of the query's limit and the cap, and is ranked from the start only for the first", () => {
  const planFor = limit => planOn({...table, maxRows: 5}, {...plain, limit})
  expect([undefined, 3, 9].map(planFor)).toMatchObject([
    {limit: 5, isRanked: false},
    {limit: 3, isRanked: true},
    {limit: 5, isRanked: true},
  ])
})

test('of several parts, the strictest grant rules', () => {
  const part = (id, rows, widths, modes, {columns, ...grant}) => ({
    manifest: {engine: 'shares', tableId: id, modes, segments: [{id, rows, widths, textBytes: 4 * rows}]},
    grant: {...grant, view: columns && {id, columns: {queryable: toBitmap(columns)}}},
  })
  // In five signed bits zero is 16, and in nine 256. The first grant's upper bound was cut to its column's width.
  const parts = [
    part('a', 3, [64, 5, 9], ['fssp', 'pruned'], {
      maxRows: 7,
      figures: {epsilon: 9, bounds: [{column: 1, lower: '18', upper: '31'}]},
    }),
    part('b', 7, [64, 9, 5], ['fssp'], {
      columns: [false, true, true],
      maxRows: 20,
      figures: {epsilon: 4, bounds: [0, 1].map(column => ({column, lower: '256', upper: '356'}))},
    }),
  ]
  expect(termsOf(parts)).toMatchObject({
    layout: {rows: 10, widths: [9, 9], textBytes: 28},
    parts: [
      {tableId: 'a', widths: [5, 9], view: {columns: [1, 2]}},
      {tableId: 'b', widths: [9, 5], view: {columns: [1, 2]}},
    ],
    modes: ['fssp'],
    maxRows: 7,
    figures: {epsilon: 4, bounds: [{column: 0, lower: '258', upper: '356'}]},
  })
  expect(termsOf([parts[0], {...parts[1], grant: {}}]).figures).toBeUndefined()
})

test('every pattern of bits chooses one real column, and a target only a narrow one', async () => {
  const plan = planOn(table, {...plain, targets: [], hidden: {...hidden, groups: 1}})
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
