/** Lists, ranges, groups, hidden columns and the top rows show the servers no more than their headers and k. */
import {expect, test, vi} from 'vitest'
import {Additive, timesBits} from '../../src/mpc/circuits/additive.js'
import {zeros} from '../../src/mpc/circuits/bits.js'
import {toBytes} from '../../src/mpc/crypto/bigint.js'
import {encryptPlanes} from '../../src/search/engines/paillier/from-planes.js'
import {streamsOf} from '../../src/search/stored/segment.js'
import {atBothSides} from '../search/engines/paillier/sides.js'
import {staleness} from '../support/distinguisher.js'
import {atBoth} from '../support/servers.js'
import {leaks} from '../support/views.js'

/** Rows from their digits in base 16, with a dash for a missing cell. */
const table = text => text.split(' ').map(row => [...row].map(cell => (cell === '-' ? null : BigInt(`0x${cell}`))))
const between = (lower, upper) => ({lower: BigInt(lower), upper: BigInt(upper)})

test('the servers tell no columns, operators, ranges or groups apart, for one k', async () => {
  // Three groups of one row each, against one group in which three rows tie.
  const question = {
    engine: 'shares',
    widths: [4, 4, 4],
    rows: table('103 513 72- 923'),
    hidden: {width: 4},
    targets: [{column: 0, value: 0n, upTo: 0n}],
    filters: [{column: 2, ...between(3, 3), others: [between(8, 8)]}],
    groups: [1],
  }
  const servers = {
    rows: table('f65 f66 f67 f6e'),
    targets: [{column: 2, value: 20n, upTo: 28n}],
    filters: [{column: 1, ...between(1, 1), others: [between(1, 0)], negated: true}],
    groups: [0],
  }
  expect(await leaks(question, {servers})).toEqual([])
})

test('under --top they learn no weight, no tie and not how many rows pass, and the client no other row', async () => {
  const weighted = (column, at, weight) => ({
    column,
    weighted: {...between(at, at), weight, below: weight, above: weight},
  })
  const question = {
    engine: 'shares',
    widths: [4],
    rows: table('1 5 7 9'),
    top: 2,
    targets: [weighted(0, 0, 1n)],
  }
  const servers = {rows: table('- - e -'), targets: [weighted(0, 9, 2n ** 36n - 1n)]}
  expect(await leaks(question, {servers, client: {rows: table('1 5 - f'), order: [3, 1, 2, 0]}})).toEqual([])
})

test('with hidden columns C1 fetches the same streams for any question: those of every column', () => {
  const layout = {widths: [8, 64, 4]}
  const plan = {layout, parts: [layout], targets: [], filters: [], hidden: {targets: 1, groups: 0, width: 64}}
  expect(streamsOf(plan)).toEqual(['rows', 'live', 'column-0-bits', 'column-1-bits', 'column-2-bits'])
})

test('a number that is offered in a transfer crosses under a fresh pad, and so does the bit that chooses', async () => {
  const messages = []
  await atBoth(async (gates, i) => {
    const swap = vi.spyOn(gates, 'swapMasked')
    for (let run = 0; run < 48; run++) {
      await timesBits(gates, [{bits: zeros(4), lanes: 32, numbers: Additive.repeat(5n, 32, 2)}])
    }
    if (i === 0) messages.push(...swap.mock.calls.flatMap(([kind, payload]) => (kind === 'numbers' ? [payload] : [])))
  })
  expect(await staleness(() => messages.pop())).toEqual([])
})

test('a number on its way from planes to a ciphertext reaches C2 under a fresh mask that is 64 bits longer', async () => {
  const seen = []
  await atBothSides(async (party, _, i) => {
    const fromC2 = vi.spyOn(party, 'fromC2')
    await encryptPlanes(party, Array(8).fill(zeros(4)), 48)
    if (i === 1) seen.push(...Array.from({length: 48}, (_, row) => fromC2.mock.calls[0][2](row)))
  })
  expect(await staleness(() => toBytes([seen.pop()], (8 + 64) / 8))).toEqual([])
})
