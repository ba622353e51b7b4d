/** No party can tell two queries apart by more than its mode declares. */
import {expect, test} from 'vitest'
import {MODES, protocolOf} from '../../src/search/query/modes.js'
import {ENGINES} from '../../src/search/query/choices.js'
import {engineOf} from '../../src/search/engines/registry.js'
import {query, upload} from '../support/queries.js'
import {leaks} from '../support/views.js'

/** Rows from their digits in base 16, with a dash for a missing cell. */
const table = text => text.split(' ').map(row => [...row].map(cell => (cell === '-' ? null : BigInt(`0x${cell}`))))
const near = (...values) => values.map((value, column) => ({column, value: 4n * BigInt(value)}))

/** Row 1 falls with no other, and then row 2 with the rest. */
const question = {widths: [4, 4], rows: table('06 71 92 a4'), targets: near(0, 0)}
/** The same distances, from other cells and another query. */
const mirrored = {rows: table('f9 8e 6d 5b'), targets: near(15, 15)}
const sameAnswer = {rows: table('06 71 c3 85'), order: [3, 1, 2, 0]}

/** Whatever the deal, each partition's result is all its rows. */
const antichain = {...question, rows: table('06 71'), partitions: 2}

/** For each mode, a question, and twins that differ from it in as much as the mode hides. */
const CASES = {
  fssp: [question, {servers: {rows: table('-3 d7 11 d7'), targets: near(12, 9)}, client: sameAnswer}],
  pruned: [question, {servers: {...mirrored, order: [2, 3, 1, 0]}, client: sameAnswer}],
  bssp: [question, {servers: {...mirrored, rows: table('d8 7c 0c 79')}, client: sameAnswer}],
  partitioned: [antichain, {servers: {rows: table('d7 d7'), targets: near(12, 9)}, client: {order: [1, 0]}}],
}

const offered = ENGINES.flatMap(engine =>
  MODES.filter(mode => engineOf(engine).protocols.includes(protocolOf(mode))).map(mode => [engine, mode]),
)

test.each(offered)('on %s, the %s mode shows no party more than it declares', async (engine, mode) => {
  const [asked, twins] = CASES[mode]
  expect(await leaks({...asked, engine, protocol: protocolOf(mode)}, twins)).toEqual([])
})

test('padding hides k, the band hides its counts, and a filter hides its bounds and who passes', async () => {
  const within = (lower, upper) => [{column: 1, lower, upper}]
  const padded = {...question, engine: 'shares', pad: 3, band: 2, filters: within(0n, 15n)}
  expect(await leaks(padded, {servers: {filters: within(7n, 9n)}})).toEqual([])
})

test('at a limit, the servers do not learn whether there was more, nor the client what', async () => {
  const limited = {...question, engine: 'shares', limit: 1}
  const twins = {servers: {rows: table('33 22 00 11')}, client: {rows: table('06 f0 c2 b4')}}
  expect(await leaks(limited, twins)).toEqual([])
})

test('the same search finds what bssp shows beyond fssp', async () => {
  const found = await leaks({...question, engine: 'shares', protocol: 'bssp'}, {servers: {order: [1, 0, 3, 2]}})
  expect(found).toContainEqual(expect.stringMatching(/^either server sees/))
})

test.each([
  ['shares', 'bssp'],
  ['paillier', 'fssp'],
])('on %s under %s, rows that tie reach the client in an order that is new each time', async (engine, protocol) => {
  const asked = {...question, rows: Array(14).fill([3n, 3n]), engine, protocol}
  const segment = await upload(asked)
  async function order() {
    const [masks, masked] = (await query({...asked, segment})).halves
    return Buffer.from(masks.map((byte, i) => byte ^ masked[i]))
      .toString('latin1')
      .match(/row \d+/g)
  }
  const [first, second] = [await order(), await order()]
  expect(first).toHaveLength(14)
  expect(second).not.toEqual(first)
  expect(second.sort()).toEqual(first.sort())
})
