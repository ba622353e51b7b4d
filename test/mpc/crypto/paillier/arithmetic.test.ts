import {mod, pow} from '@noble/curves/abstract/modular.js'
import fc from 'fast-check'
import {expect, it} from 'vitest'
import {Evaluator} from '../../../../src/mpc/crypto/paillier/evaluator.js'
import {PrivateKeyArithmetic} from '../../../../src/mpc/crypto/paillier/key-holder.js'
import {Modulus} from '../../../../src/mpc/crypto/paillier/modulus.js'
import {PrivateKey} from '../../../../src/mpc/crypto/paillier/private-key.js'
import {PublicKey} from '../../../../src/mpc/crypto/paillier/public-key.js'
import {referenceEvaluator, referenceKeyHolder} from '../../../../experiments/literal-worker.js'

const key = await PrivateKey.generate(600)
const {n} = key.publicKey
const [tuned, reference] = [new PrivateKeyArithmetic(key.primes), referenceKeyHolder(key.primes)]
const plaintexts = fc.array(fc.oneof(fc.constantFrom(0n, 1n, n - 1n), fc.bigInt(0n, n - 1n)), {maxLength: 4})
const few = {numRuns: 15}

it.each([
  ['too short for OpenSSL', (1n << 300n) + 157n],
  ['one bit too short', (1n << 510n) + 1235n],
  ['even', 1n << 600n],
  ['the square of a prime', key.primes[0] ** 2n],
  ['too long for OpenSSL', (1n << 8200n) + 1n],
])('raises to powers modulo a number that is %s', (_, m) => {
  const modulus = new Modulus(m)
  const bases = fc.oneof(fc.constantFrom(0n, 1n, m - 1n, m, m + 2n), fc.bigInt(0n, 2n * m))
  const order = key.primes[0] * (key.primes[0] - 1n)
  const exponents = fc.oneof(fc.constantFrom(0n, 1n, 255n, 256n, order, order / 2n), fc.bigInt(0n, 1n << 200n))
  fc.assert(
    fc.property(
      bases,
      exponents,
      (base, exponent) => void expect(modulus.pow(base, exponent)).toBe(pow(base % m, exponent, m)),
    ),
    {numRuns: 60},
  )
})

it('reads the ciphertexts of paillier-bigint, and writes ones that it reads', () =>
  fc.assert(
    fc.property(plaintexts, values => {
      expect(tuned.decrypt(reference.encrypt(values))).toEqual(values)
      expect(reference.decrypt(tuned.encrypt(values))).toEqual(values)
    }),
    few,
  ))

it.each([
  ['tuned', new Evaluator(n)],
  ['reference', referenceEvaluator(n)],
])('combines and packs in the %s way', (_, evaluator) =>
  fc.assert(
    fc.property(
      plaintexts,
      fc.array(fc.bigInt(-(1n << 80n), 1n << 80n), {minLength: 5, maxLength: 5}),
      (values, factors) => {
        const terms = tuned.encrypt(values).map((ciphertext, i) => [factors[i], ciphertext])
        const combined = values.reduce((sum, value, i) => sum + factors[i] * value, factors[4])
        expect(reference.decrypt(evaluator.combine([{terms, constant: factors[4]}]))).toEqual([mod(combined, n)])

        const slots = values.map(value => value & 0xffn)
        const packet = {ciphertexts: tuned.encrypt(slots), slotBits: 12, addend: 256n}
        expect(reference.decrypt(evaluator.pack([packet]))).toEqual([
          slots.reduceRight((high, slot) => (high << 12n) + slot, 0n) + 256n,
        ])
      },
    ),
    few,
  ),
)

it('never makes the same ciphertext twice, whether it encrypts or packs', () => {
  const ciphertexts = tuned.encrypt(new Array(50).fill(0n))
  const packed = new Evaluator(n).pack(new Array(50).fill({ciphertexts: [ciphertexts[0]], slotBits: 8, addend: 0n}))
  expect(new Set([...ciphertexts, ...packed]).size).toBe(100)
})

it('stores keys with a version, and refuses another', () => {
  expect(PrivateKey.fromBytes(key.toBytes()).primes).toEqual(key.primes)
  expect(PublicKey.fromBytes(key.publicKey.toBytes())).toMatchObject({n, bits: 600, id: key.publicKey.id})
  expect(() => PrivateKey.fromBytes(key.toBytes().with(0, 2))).toThrow(/unknown format/)
  expect(() => PublicKey.fromBytes(key.publicKey.toBytes().with(0, 2))).toThrow(/unknown format/)
})

it.each([512, 513, 767])('makes a key of just %i bits', async bits =>
  expect((await PrivateKey.generate(bits)).publicKey.bits).toBe(bits),
)

it.each([511, 4097])('refuses a key of %i bits', bits =>
  expect(PrivateKey.generate(bits)).rejects.toThrow(/512 to 4096/),
)
