/** Everything that C2 decrypts in a query, looked at as C2 could. */
import {afterEach, expect, it, vi} from 'vitest'
import {listFromBytes} from '../../../../src/mpc/crypto/bigint.js'
import {PaillierAtC2} from '../../../../src/search/engines/paillier/party.js'
import {decryptor, key, query, upload} from '../../../support/queries.js'
import {joinBits} from '../../../support/servers.js'
import {Loop} from '../../../../src/search/engines/loop.js'
import {checkPrimeSync} from 'node:crypto'
import {flaggedBitsFor, sumBitsFor} from '../../../../src/search/engines/paillier/fit.js'
import {invert, pow} from '@noble/curves/abstract/modular.js'

afterEach(() => vi.restoreAllMocks())

const rows = Array.from({length: 12}, (_, i) => [BigInt(1000 + 37 * i), BigInt(3000 - 41 * i + (i % 3) * 200)])
const targets = [
  {column: 0, value: 4003n},
  {column: 1, value: 10_001n},
]
const question = {engine: 'paillier', widths: [12, 12], rows, targets}

it('holds no cell, distance, sum or query value, nor any number short enough to be one', async () => {
  const decrypt = vi.spyOn(decryptor, 'decrypt')
  const toC2 = vi.spyOn(PaillierAtC2.prototype, 'toC2')
  await query(question)
  const plaintexts = decrypt.mock.settledResults.flatMap(({value}) => value)
  const slots = toC2.mock.settledResults.flatMap(({value}) => value)
  expect(decrypt).toHaveBeenCalledTimes(toC2.mock.calls.length)
  expect(slots.length).toBeGreaterThan(200)

  const distances = rows.map(row => row.map((p, j) => (4n * p - targets[j].value) ** 2n))
  const secrets = [
    ...rows.flat(),
    ...distances.flat(),
    ...distances.map(([a, b]) => a + b),
    ...targets.map(({value}) => value),
  ]
  const seen = new Set([...plaintexts, ...slots])
  expect(secrets.filter(secret => seen.has(secret))).toEqual([])
  // No secret here reaches 2^34, and the shortest mask has 66 bits. Equal slots would show equal secrets.
  expect(slots.filter(slot => slot < 1n << 34n)).toEqual([])
  expect(new Set(slots).size).toBe(slots.length)
})

it('has randomisers that are all new to C2, even where a packet is one ciphertext of its own', async () => {
  const {sent} = await query({...question, rows: rows.slice(0, 2)})
  const [{n, ciphertextBytes}, [p, q]] = [key.publicKey, key.primes]
  const randomisersIn = (messages, kinds) =>
    messages
      .filter(({kind}) => kinds.includes(kind))
      .flatMap(({payload}) => listFromBytes(payload, ciphertextBytes))
      .map(ciphertext => pow(ciphertext % n, invert(n, (p - 1n) * (q - 1n)), n))
  const own = randomisersIn(sent[1], ['bits', 'products', 'selector'])
  const known = new Set([1n, ...own, ...own.map(r => invert(r, n))])
  const received = randomisersIn(sent[0], ['masked', 'blinded'])
  expect(received.length).toBeGreaterThan(10)
  expect(received.filter(r => known.has(r))).toEqual([])
})

it("has one zero in each zero test, at a place that says nothing of the row's", async () => {
  const segment = await upload(question)
  let prime = (1n << BigInt(flaggedBitsFor(sumBitsFor([12, 12]), rows.length))) + 1n
  while (!checkPrimeSync(prime)) prime += 2n

  const [places, storedPlaces] = [[], new Set()]
  for (let run = 0; run < 20; run++) {
    const toC2 = vi.spyOn(PaillierAtC2.prototype, 'toC2')
    const retire = vi.spyOn(Loop.prototype, 'retire')
    await query({...question, segment, limit: 1})
    const test = toC2.mock.settledResults[toC2.mock.calls.findIndex(([kind]) => kind === 'blinded')].value
    const zeros = test.flatMap((value, place) => (value % prime === 0n ? [place] : []))
    expect(zeros).toHaveLength(1)
    places.push(zeros[0])
    storedPlaces.add(
      joinBits(
        retire.mock.calls.map(([{selector}]) => selector),
        rows.length,
      ).indexOf(1),
    )
    vi.restoreAllMocks()
  }
  // The same row wins every time. By chance, 20 draws from 12 places fall on three or fewer once in 10^9 runs.
  expect(storedPlaces.size).toBe(1)
  expect(new Set(places).size).toBeGreaterThan(3)
})
