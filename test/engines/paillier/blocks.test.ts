import fc from 'fast-check'
import {afterAll, expect, it} from 'vitest'
import {Decryptor} from '../../../src/crypto/paillier/decryptor.js'
import {PaillierThreads} from '../../../src/crypto/paillier/threads.js'
import {seq, sleq, sless, smin} from '../../../src/engines/paillier/comparison.js'
import {sdom} from '../../../src/engines/paillier/dominance.js'
import {preprocess} from '../../../src/engines/paillier/mapping.js'
import {literalSdom, literalSkyline} from '../../../experiments/literal-loop.js'
import {sand, sbd, sm, snot, sor} from '../../../src/engines/paillier/multiplication.js'
import {ZeroTest} from '../../../src/engines/paillier/zero-test.js'
import {key, query, threads} from '../../support/queries.js'
import {joinBits, splitNumber} from '../../support/servers.js'
import {atBothSides, decrypt} from './sides.js'

afterAll(() => threads.close())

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
    expect(joinBits(await run(sdom), rows.length)).toEqual(dominated)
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
  const literal = new PaillierThreads(1, 'literal')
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
