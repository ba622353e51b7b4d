/** What a server holds before a query starts: its side of the table, and its share of the query. */
import {expect, test} from 'vitest'
import {ENGINES} from '../../src/search/query/choices.js'
import {splitQuery} from '../../src/search/query/shares.js'
import {storedRows} from '../../src/search/stored/rows.js'
import {differences, staleness} from '../support/distinguisher.js'
import {upload} from '../support/queries.js'

/** Equal rows, so that the shuffle hides nothing. */
const tableOf = (engine, cells) => ({
  engine,
  widths: [8, 8],
  rows: [cells, cells],
  text: () => cells.join().slice(0, 4),
})

test.each(ENGINES)('what C1 stores on %s is alike for two tables of one shape', async engine => {
  const tables = [tableOf(engine, [200n, 200n]), tableOf(engine, [17n, 0n])]
  const stored = async world => (await upload(tables[world])).streams
  expect(await differences(stored)).toEqual([])
})

test('each upload has a fresh seed', async () => {
  expect(await staleness(async () => (await upload(tableOf('shares', [1n, 2n]))).seed)).toEqual([])
})

/** One server's share of each row's number and text. */
async function textOf({layout}, held) {
  const plan = {layout, parts: [layout], targets: [], filters: [], protocol: 'fssp', band: 1, pad: 1}
  return (await storedRows(plan, held, 0)).text
}

test('the keystream depends on every byte of the seed', async () => {
  const segment = await upload(tableOf('shares', [1n, 2n]))
  const keystreams = new Set()
  for (let at = 0; at <= 32; at++) {
    keystreams.add(String((await textOf(segment, {seed: new Uint8Array(32).fill(1, at, at + 1)})).words))
  }
  expect(keystreams.size).toBe(33)
})

test('each upload stores the rows in a new order', async () => {
  const table = {engine: 'shares', widths: [8], rows: Array.from({length: 24}, (_, i) => [BigInt(i)])}
  const orders = []
  while (orders.length < 16) {
    const segment = await upload(table)
    const c1 = await textOf(segment, {streams: segment.streams})
    const c2 = await textOf(segment, {seed: segment.seed})
    orders.push(table.rows.map((_, place) => c1.words[place * c1.width] ^ c2.words[place * c1.width]))
  }
  expect(new Set(orders.map(String)).size).toBe(orders.length)
  for (const place of table.rows.keys()) expect(new Set(orders.map(order => order[place])).size).toBeGreaterThan(2)
})

test.each(['c1', 'c2'])("%s's share of the query is fresh in every bit, and alike for two queries", async role => {
  const queryOf = value => ({
    targets: [0, 1].map(column => ({column, value: value * BigInt(column)})),
    filters: [{column: 1, lower: value, upper: 2n * value}],
  })
  const share = value => splitQuery({widths: [16, 16]}, queryOf(value))[role]
  expect(await staleness(() => share(5n))).toEqual([])
  expect(await differences(world => new Map([['the share', share([0n, 0x1234n][world])]]))).toEqual([])
})
