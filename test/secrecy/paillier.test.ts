/** The masks and randomisers of the `paillier` engine: that each is there, is long enough, and serves once. */
import {checkPrimeSync} from 'node:crypto'
import {pow as power} from '@noble/curves/abstract/modular.js'
import {afterEach, expect, test, vi} from 'vitest'
import {bitLength, listFromBytes, toBytes} from '../../src/mpc/crypto/bigint.js'
import {Evaluator} from '../../src/mpc/crypto/paillier/evaluator.js'
import {PrivateKeyArithmetic} from '../../src/mpc/crypto/paillier/key-holder.js'
import {PrivateKey} from '../../src/mpc/crypto/paillier/private-key.js'
import * as random from '../../src/mpc/crypto/random.js'
import {attributeBytesFor} from '../../src/search/engines/paillier/fit.js'
import {mask} from '../../src/search/engines/paillier/masking.js'
import {PaillierAtC2} from '../../src/search/engines/paillier/party.js'
import {ZeroTest} from '../../src/search/engines/paillier/zero-test.js'
import {atBothSides} from '../search/engines/paillier/sides.js'
import {staleness} from '../support/distinguisher.js'
import {decryptor, key, query} from '../support/queries.js'

afterEach(() => vi.restoreAllMocks())

const {n} = key.publicKey
const lowBytes = (value, bytes) => toBytes([BigInt.asUintN(8 * bytes, value)], bytes)

test('a mask is fresh for each value, and 64 bits longer than the value and its sign', async () => {
  const [, seen] = await atBothSides((party, E) => mask(party, E(Array(48).fill(0)), 15))
  expect(await staleness(() => lowBytes(seen.pop().part, (15 + 1 + 64) / 8))).toEqual([])
})

test('every number that C2 sees in a query is masked for as many bits as it has', async () => {
  const largest = 2n ** 20n - 1n
  const question = {
    engine: 'paillier',
    widths: [20, 20],
    rows: [
      [0n, largest],
      [largest, largest],
      [largest, 0n],
    ],
    targets: [0, 1].map(column => ({column, value: 0n})),
  }
  // With masks of zero, C2 sees what they would have hidden, at most doubled by the offset that keeps it positive.
  const lengths = []
  vi.spyOn(random, 'randomBits').mockImplementation(bits => (lengths.push(bits), 0n))
  const toC2 = vi.spyOn(PaillierAtC2.prototype, 'toC2')
  await query(question)
  const seen = toC2.mock.settledResults.flatMap(({value}, i) =>
    // The zero test's masks are multiples of its prime, which the next test looks at.
    value.map(slot => (toC2.mock.calls[i][0] === 'blinded' ? 0n : slot)),
  )
  expect(seen.length).toBeGreaterThan(50)
  expect(lengths).toHaveLength(seen.length)
  expect(seen.filter((slot, i) => bitLength(slot) + 64 > lengths[i])).toEqual([])
})

test('the zero test shows C2 a zero at a new place, residues that are unrelated, and masked quotients', async () => {
  const [BITS, ROWS] = [63, 16]
  let prime = (1n << BigInt(BITS)) + 1n
  while (!checkPrimeSync(prime)) prime += 2n
  const tests = []
  await atBothSides(async (party, E, i) => {
    const [minimum, other] = E([5, 6])
    const toC2 = vi.spyOn(party, 'toC2')
    for (let round = 0; round < 16; round++) {
      const test = new ZeroTest(party, [minimum, ...Array(ROWS - 1).fill(other)], minimum, BITS)
      await (i === 0 ? test.blindAndPermute() : test.findZero())
    }
    if (i === 1) tests.push(...toC2.mock.settledResults.map(({value}) => value))
  })
  expect(new Set(tests.map(slots => slots.findIndex(slot => slot % prime === 0n))).size).toBeGreaterThan(3)
  const residues = tests.flat().flatMap(slot => slot % prime || [])
  expect(new Set(residues).size).toBe(16 * (ROWS - 1))
  expect(await staleness(() => lowBytes(2n * residues.pop() + (residues.pop() & 1n), 8))).toEqual([])
  const quotients = tests.flat().map(slot => slot / prime)
  expect(await staleness(() => lowBytes(quotients.pop(), (BITS + 1 + 64) / 8))).toEqual([])
})

test('each ciphertext that C1 sends has a randomiser of its own, even if C2 made it', async () => {
  const decrypt = vi.spyOn(decryptor, 'decrypt')
  const [own] = await atBothSides(async party => {
    const [own] = await party.fromC2('bits', 1, () => 0n)
    for (const count of [1, 40, 3, 300, 1, 40]) await party.toC2('masked', Array(count).fill(own), 400, () => 0n)
    return own
  })
  const randomisers = [own, ...decrypt.mock.calls.flatMap(([ciphertexts]) => ciphertexts)].map(c => c % n)
  expect(new Set(randomisers).size).toBe(1 + 385)
})

test('each ciphertext that C2 sends has a randomiser of its own, modulo either prime', async () => {
  const [received] = await atBothSides(async party => {
    const all = []
    for (const count of [1, 40, 3, 300, 1, 40]) all.push(...(await party.fromC2('bits', count, () => 0n)))
    return all
  })
  for (const prime of key.primes) expect(new Set(received.map(c => c % prime)).size).toBe(385)
})

test('a randomiser that was made ahead serves once, and the stock is bounded', () => {
  const {randomisers} = new PrivateKeyArithmetic(key.primes)
  const taken = [randomisers.take()]
  let made = 0
  while (randomisers.addOne()) expect(++made).toBeLessThan(10)
  expect(made).toBeGreaterThan(1)
  while (taken.length < 20) taken.push(randomisers.take())
  expect(new Set(taken).size).toBe(20)
})

test("C1's randomisers are powers of uniform units", () => {
  const draw = vi.spyOn(random, 'randomNonZero').mockReturnValue(3n)
  expect(new Evaluator(n).randomiser()).toBe(power(3n, n, n * n))
  expect(draw.mock.calls).toEqual([[n]])
})

test("the key holder's randomisers are powers of one uniform residue, to exponents 64 bits longer than N", () => {
  const root = vi.spyOn(random, 'randomNonZero')
  const exponent = vi.spyOn(random, 'randomBits')
  const holder = new PrivateKeyArithmetic(key.primes)
  exponent.mockClear()
  const [ciphertext] = holder.encrypt([0n])
  expect([root.mock.calls, exponent.mock.calls]).toEqual([[[n]], [[512 + 64]]])
  expect(ciphertext).toBe(power(root.mock.results[0].value, n * exponent.mock.results[0].value, n * n))
})

test('two keys share no prime, and each has primes of half its length that lie far apart', async () => {
  const [p, q] = (await PrivateKey.generate(512)).primes
  expect(new Set([p, q, ...key.primes]).size).toBe(4)
  expect(Math.min(bitLength(p), bitLength(q))).toBe(256)
  expect(bitLength(p > q ? p - q : q - p)).toBeGreaterThan(200)
})

test('a padded round gives the client zeros, and not the cells of a row outside the answer', async () => {
  const rows = [[1n], [11n], [13n]]
  const {halves} = await query({engine: 'paillier', widths: [4], rows, targets: [{column: 0, value: 0n}], pad: 3})
  const bytes = attributeBytesFor(4)
  const [masks, masked] = halves.map(half => listFromBytes(half.subarray(-3 * bytes), bytes))
  expect(masked.map((sum, i) => sum - masks[i]).toSorted()).toEqual([0n, 0n, 1n])
})
