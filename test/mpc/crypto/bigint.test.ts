import fc from 'fast-check'
import {expect, test} from 'vitest'
import {bitLength} from '../../../src/mpc/crypto/bigint.js'

test('a number has as many bits as its highest needs', () => {
  expect([0n, 1n, 15n, 16n].map(bitLength)).toEqual([0, 1, 4, 5])
  fc.assert(
    fc.property(fc.nat(600), bits => {
      const power = 1n << BigInt(bits)
      expect([power - 1n, power].map(bitLength)).toEqual([bits, bits + 1])
    }),
  )
})
