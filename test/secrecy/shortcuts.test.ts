/** What sorting, all pairs, the sketch, the deal and the pruned mode's passes let a party see. */
import {describe, expect, test, vi} from 'vitest'
import {lanesSet, xor} from '../../src/mpc/circuits/bits.js'
import {JointCoin} from '../../src/mpc/circuits/coin.js'
import {Records} from '../../src/mpc/circuits/records.js'
import * as random from '../../src/mpc/crypto/random.js'
import {exportKept} from '../../src/search/engines/answer/sketch.js'
import {choosePivots, drawSample} from '../../src/search/engines/pruned/pivots.js'
import {selectedRows} from '../../src/search/engines/selected-rows.js'
import {staleness} from '../support/distinguisher.js'
import {query, upload} from '../support/queries.js'
import {forcePasses, forceSchedule} from '../support/schedules.js'
import {atBoth, joinNumbers, ROLES, splitBits, splitNumbers} from '../support/servers.js'
import {leaks, withoutCoinsOf} from '../support/views.js'

const rowsOf = list => list.map(row => row.map(BigInt))
const near = (...values) => values.map((value, column) => ({column, value: 4n * BigInt(value)}))
const question = {
  engine: 'shares',
  widths: [4, 4],
  rows: rowsOf([
    [0, 6],
    [7, 1],
    [9, 2],
    [10, 4],
  ]),
  targets: near(0, 0),
}
const twins = {
  servers: {
    rows: rowsOf([
      [3, 3],
      [13, 7],
      [1, 1],
      [13, 7],
    ]),
    targets: near(12, 9),
  },
  client: {
    rows: rowsOf([
      [0, 6],
      [7, 1],
      [12, 3],
      [8, 5],
    ]),
    order: [3, 1, 2, 0],
  },
}
const times = async (count, draw) => {
  const drawn = []
  while (drawn.length < count) drawn.push(await draw())
  return drawn
}

test.each([
  ['the loop', {}, {}],
  ['sorting', {sortAfter: 1, test: {bits: 3}}, {}],
  ['garbled rounds', {isGarbled: true, test: {bits: 3, looksUpDigits: true, looksUpNumbers: true}}, {}],
  ['a sweep', {method: 'network'}, {}],
  ['all pairs', {method: 'allPairs'}, {}],
  ['all pairs with padding', {method: 'allPairs'}, {pad: 3}],
])('%s shows no party more than k', async (_, schedule, options) => {
  forceSchedule(schedule)
  const fewer = options.pad && {
    servers: {
      rows: rowsOf([
        [3, 3],
        [13, 7],
        [1, 1],
        [9, 9],
      ]),
    },
  }
  expect(await leaks({...question, ...options}, fewer ?? twins)).toEqual([])
})

test('a pass shows the servers its bound, and neither which rows it leaves nor how many', async () => {
  forceSchedule({})
  forcePasses({pivots: 8, most: 1})
  const chain = {
    ...question,
    protocol: 'pruned',
    rows: rowsOf(Array.from({length: 256}, (_, i) => (i ? [9 + (i % 2), 9 + (i % 2)] : [0, 0]))),
  }
  const filtered = upper => [{column: 0, lower: 0n, upper}]
  const others = {
    rows: rowsOf(Array.from({length: 256}, (_, i) => (i === 200 ? [1, 1] : [15 - (i % 8 ? 0 : 9), 8]))),
    filters: filtered(7n),
  }
  expect(
    await leaks(
      {...chain, rows: chain.rows.map((row, i) => (i % 4 ? [12n, 12n] : row)), filters: filtered(11n)},
      {servers: others},
    ),
  ).toEqual([])
})

test('what the first rounds rule out does not depend on which of the rows that tie is stored first', async () => {
  forceSchedule({method: 'allPairs'})
  const planned = forcePasses({rounds: 1, most: 1})
  const mass = Array.from({length: 200}, () => [1, 9])
  const inOrder = vi
    .spyOn(random, 'randomPermutation')
    .mockImplementation(length => Uint32Array.from({length}, (_, i) => i))
  const tables = [
    [
      [0, 5],
      [5, 0],
    ],
    [
      [5, 0],
      [0, 5],
    ],
    [
      [0, 4],
      [5, 0],
    ],
  ].map(best => ({...question, protocol: 'pruned', rows: rowsOf([...best, ...mass])}))
  const segments = await Promise.all(tables.map(upload))
  inOrder.mockRestore()
  const slots = []
  for (const [i, table] of tables.entries()) {
    await query({...table, segment: segments[i]})
    slots.push(planned.mock.lastCall[0].rows)
  }
  expect(slots).toEqual([202, 202, 128])
})

describe('a sample', () => {
  const ROWS = 256
  const [values, live] = [
    splitNumbers(
      Array.from({length: ROWS}, (_, row) => BigInt(row)),
      9,
    ),
    splitBits(new Array(ROWS).fill(1)),
  ]
  const problem = i => ({points: {count: ROWS, columns: [values[i]]}, live: live[i]})

  test.each(ROLES)('is drawn and ordered by coins that %s lacks', async role => {
    const ends = await withoutCoinsOf(role, (gates, i) => times(4, () => drawSample(gates, problem(i), 128)))
    const samples = ends[0].map((_, run) =>
      joinNumbers(
        ends.map(end => end[run].points.columns[0]),
        128,
      ).filter(row => row < ROWS),
    )
    expect(new Set(samples.map(rows => String(rows.toSorted()))).size).toBe(4)
    for (const rows of samples) expect(rows).not.toEqual(rows.toSorted((a, b) => Number(a - b)))
  })

  test('that overflows its slots gives no pivots', async () => {
    const noCoins = vi.spyOn(random, 'randomBytes').mockImplementation(length => new Uint8Array(length))
    const ends = await atBoth(async (gates, i) =>
      choosePivots(gates, await drawSample(gates, problem(i), 128), {band: 1, layers: 1}, 2),
    )
    noCoins.mockRestore()
    expect(
      joinNumbers(
        ends.map(({columns}) => columns[0]),
        2,
      ),
    ).toEqual([511n, 511n])
  })
})

describe.each(ROLES)('against %s, which knows its own coins,', role => {
  /** Lists what is opened under that kind from now on. */
  const openedBy = (gates, kind) => {
    const [open, opened] = [gates.open.bind(gates), []]
    gates.open = async (name, ...lanes) => {
      const bits = await open(name, ...lanes)
      if (name === kind) opened.push(bits.slice())
      return bits
    }
    return opened
  }

  test('a joint coin is fresh, within a task and from one to the next', async () => {
    const draw = async gates => (await gates.coin()).bytes(32)
    expect((await withoutCoinsOf(role, gates => staleness(() => draw(gates))))[0]).toEqual([])
    expect(await staleness(async () => (await withoutCoinsOf(role, draw))[0])).toEqual([])
  })

  test("a partition's keep bits are opened only at shuffled places", async () => {
    const keep = splitBits(Array.from({length: 64}, (_, row) => row === 5))
    const [opened] = await withoutCoinsOf(role, async (gates, i) => {
      const opened = openedBy(gates, 'kept')
      await times(12, () => selectedRows(gates, {keep: keep[i], size: 1}, Records.blank(64, 4)))
      return opened
    })
    expect(new Set(opened.map(bits => lanesSet(bits)[0])).size).toBeGreaterThan(4)
  })
})

test("the client gets a sketch's keep bits in a fresh order, which the seed that it gets does not give", async () => {
  const keep = splitBits(Array.from({length: 1024}, (_, row) => row === 5))
  const ends = await atBoth((gates, i) => times(12, () => exportKept(gates, keep[i], 1, Records.blank(1024, 4))))
  const sketches = ends[0].map((share, run) => xor(share, ends[1][run]))
  const places = sketches.map(sketch => lanesSet(sketch.subarray(8, 40))[0])
  const guesses = sketches.map(sketch =>
    new JointCoin(new Uint8Array(sketch.buffer, 0, 32)).permutation(1024).indexOf(5),
  )
  expect(new Set(places).size).toBeGreaterThan(6)
  expect(guesses.filter((guess, run) => guess === places[run]).length).toBeLessThan(4)
})

test('rows are dealt to partitions by a joint coin, afresh for each query', async () => {
  const permutation = vi.spyOn(JointCoin.prototype, 'permutation')
  const table = {...question, rows: rowsOf(Array.from({length: 14}, (_, i) => [i, i])), partitions: 2}
  const segment = await upload(table)
  await times(2, () => query({...table, segment}))
  // The shorter permutations are those of the answer.
  const deals = permutation.mock.results.flatMap(({value}) => (value.length === table.rows.length ? String(value) : []))
  expect([deals.length, new Set(deals).size]).toEqual([4, 2])
  vi.restoreAllMocks()
})
