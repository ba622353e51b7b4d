import fc from 'fast-check'
import {expect, it} from 'vitest'
import {Decryptor} from '../../../../src/mpc/crypto/paillier/decryptor.js'
import {PaillierThreads} from '../../../../src/mpc/crypto/paillier/threads.js'
import {planesFrom} from '../../../../src/mpc/circuits/bits.js'
import {greater} from '../../../../src/search/engines/paillier/greater.js'
import {MaskedTable} from '../../../../src/search/engines/paillier/masked-table.js'
import {encryptParts, mask} from '../../../../src/search/engines/paillier/masking.js'
import {atMost, smin} from '../../../../src/search/engines/paillier/comparison.js'
import {sdom} from '../../../../src/search/engines/paillier/dominance.js'
import {preprocess} from '../../../../src/search/engines/paillier/mapping.js'
import {LITERAL_WORKER, literalSdom, literalSkyline} from '../../../../experiments/literal-loop.js'
import {sand, sbd, seq, sleq, sless, sm, snot, sor} from '../../../../experiments/literal-blocks.js'
import {ZeroTest} from '../../../../src/search/engines/paillier/zero-test.js'
import {key, query} from '../../../support/queries.js'
import {atBoth, joinBits, splitNumber} from '../../../support/servers.js'
import {atBothSides, decrypt} from './sides.js'

const BITS = 10
const number = fc.oneof(fc.constantFrom(0n, 1n, 1023n), fc.bigInt(0n, 1023n))
const signed = fc.tuple(number, fc.boolean()).map(([value, isNegative]) => (isNegative ? -value : value))
const bit = fc.bigInt(0n, 1n)
const pairsOf = (value, minLength = 0) => fc.array(fc.tuple(value, value), {minLength, maxLength: 9})
const columnsOf = pairs => [0, 1].map(j => pairs.map(pair => pair[j]))
const check = (...property) => fc.assert(fc.asyncProperty(...property), {numRuns: 10})
const atC1 = async half => (await atBothSides(half))[0]

it.each([
  ['SM', sm, signed, (a, b) => a * b],
  ['SAND', sand, bit, (a, b) => a & b],
  ['SOR', sor, bit, (a, b) => a | b],
  ['SNOT', snot, bit, a => 1n - a],
  ['SLEQ', sleq, number, (a, b) => a <= b],
  ['SEQ', seq, number, (a, b) => a === b],
  ['SLESS', sless, number, (a, b) => a < b],
])('%s agrees with plaintext', (_, protocol, value, plain) =>
  check(pairsOf(value), async pairs => {
    const result = await atC1((party, E) => protocol(party, ...columnsOf(pairs).map(E), BITS))
    expect(decrypt(result)).toEqual(pairs.map(([a, b]) => BigInt(plain(a, b))))
  }),
)

it('compares ciphertexts, into shares', () =>
  check(pairsOf(number, 1), async pairs => {
    const shares = await atBothSides((party, E) => atMost(party, ...columnsOf(pairs).map(E), BITS))
    expect(joinBits(shares, pairs.length)).toEqual(pairs.map(([a, b]) => Number(a <= b)))
  }))

it.each([1, 3, 4, 5])("tells whether C1's number is greater than C2's, for all pairs of %i bits", async bits => {
  const pairs = Array.from({length: 4 ** bits}, (_, i) => [BigInt(i >> bits), BigInt(i % 2 ** bits)])
  const shares = await atBoth((gates, i) => greater(gates, planesFrom(columnsOf(pairs)[i], bits), pairs.length))
  expect(joinBits(shares, pairs.length)).toEqual(pairs.map(([a, b]) => Number(a > b)))
})

it.each([1, 4])('tells long numbers apart by any one bit, with %i lanes to a bit', async copies => {
  const base = 0x15a5_a5a5_f00f_1234_5n
  const pairs = Array.from({length: 70 * copies}, (_, i) => [base ^ ((1n << BigInt(i % 70)) >> 1n), base])
  const shares = await atBoth((gates, i) => greater(gates, planesFrom(columnsOf(pairs)[i], 69), pairs.length))
  expect(joinBits(shares, pairs.length)).toEqual(pairs.map(([a, b]) => Number(a > b)))
})

it('takes at most 250 messages for a round on 512 x 3', async () => {
  const rows = Array.from({length: 512}, (_, i) => [BigInt(i % 256), BigInt(i >> 1), 7n])
  const targets = [0, 1, 2].map(column => ({column, value: 0n}))
  const {sent, rounds} = await query({engine: 'paillier', widths: [8, 8, 8], rows, targets})
  // Each round ends with a done test, at either server.
  const [first, second] = [0, 1].map(round =>
    sent.reduce((sum, all) => sum + all.flatMap(({kind}, at) => (kind === 'done' ? [at] : []))[round], 0),
  )
  expect(rounds).toBe(1)
  expect(second - first).toBeLessThanOrEqual(250)
})

it.each([1, 6, 7, 13])('selects a row of %i columns, of which a plaintext holds six', async length => {
  const rows = [0n, 1023n, 500n].map(value => Array.from({length}, (_, j) => (j % 2 ? value : 1023n - value)))
  const selected = await atC1(async (party, E) => {
    const columns = rows[0].map((_, j) => E(rows.map(row => row[j])))
    const table = (await MaskedTable.of(party, columns, BITS)).keep([2, 1])
    return encryptParts(party, await table.select(await mask(party, E([0, 1]), 1)))
  })
  expect(decrypt(selected.map(({value}) => value))).toEqual(rows[1])
})

it('SBD gives the bits, lowest first', () =>
  check(fc.array(number, {maxLength: 4}), async values => {
    const planes = await atC1((party, E) => sbd(party, E(values), BITS))
    expect(planes.map(decrypt)).toEqual(
      Array.from({length: BITS}, (_, i) => values.map(value => (value >> BigInt(i)) & 1n)),
    )
  }))

it('SMIN gives the least', () =>
  check(fc.array(number, {minLength: 1, maxLength: 9}), async values => {
    expect(decrypt([await atC1((party, E) => smin(party, E(values), BITS))])).toEqual([
      values.reduce((a, b) => (a < b ? a : b)),
    ])
  }))

it('SDOM, tuned and literal, tells which rows the first dominates', () =>
  check(pairsOf(number, 1), async rows => {
    const [[x, y]] = rows
    const dominated = rows.map(([u, v]) => Number(x <= u && y <= v && (x < u || y < v)))
    const run = protocol => atBothSides((party, E) => protocol(party, E(rows[0]), columnsOf(rows).map(E), BITS + 1))
    const tuned = async (party, a, [u, v], bits) =>
      sdom(party, await mask(party, a, bits), [await mask(party, u, bits), await mask(party, v, bits)], bits)
    expect(joinBits(await run(tuned), rows.length)).toEqual(dominated)
    expect(decrypt((await run(literalSdom))[0]).map(Number)).toEqual(dominated)
  }))

it('preprocessing squares the distance from 4p to Q', () =>
  check(fc.array(number, {maxLength: 5}), fc.oneof(number, fc.constant(4095n)), async (p, q) => {
    const shares = splitNumber(q, BITS + 2)
    const {t} = await atC1((party, E, i) => preprocess(party, [E(p)], [shares[i]]))
    expect(decrypt(t[0])).toEqual(p.map(value => (4n * value - q) ** 2n))
  }))

it.each([
  [[5, 5, 9], 5],
  [[6, 7], 5],
])('C2 stops at a zero test of %j against %i, which has not exactly one zero', async (sums, least) => {
  const run = atBothSides((party, E, i) => {
    const test = new ZeroTest(party, E(sums), E([least])[0], BITS)
    return i === 0 ? test.blindAndPermute() : test.findZero()
  })
  await expect(run).rejects.toThrow(/exactly one zero/)
})

it('refuses a column whose slots the key cannot hold', async () => {
  const question = {engine: 'paillier', widths: [128], rows: [[1n]], targets: [{column: 0, value: 0n}]}
  await expect(query(question)).rejects.toThrow(/too wide/)
})

it("finds the skyline of the paper's example by Algorithm 5 as written, on the reference library", async () => {
  const literal = new PaillierThreads(1, LITERAL_WORKER)
  const mapped = E => ({
    p: [
      [40, 39, 45, 37],
      [140, 120, 130, 140],
    ].map(E),
    t: [
      [1, 2, 4, 4],
      [15, 5, 5, 15],
    ].map(E),
    cellBits: 8,
    sumBits: 5,
  })
  const [skyline] = await atBothSides(
    (party, E) => literalSkyline(party, mapped(E)),
    literal,
    new Decryptor(key, literal),
  )
  await literal.close()
  expect(skyline.map(decrypt)).toEqual([
    [39n, 120n],
    [40n, 140n],
  ])
})
