import {createHash} from 'node:crypto'
import {describe, expect, it} from 'vitest'
import {gateByBits, gateByVector, xorTo} from '../../../src/mpc/crypto/vectors.js'

const noise = (seed, words) =>
  new Int32Array(
    new Uint8Array(
      createHash('shake128', {outputLength: 4 * words})
        .update(seed)
        .digest(),
    ).buffer,
  )
const bit = (vector, lane) => (vector[lane >> 5] >>> lane) & 1

// The longer vectors go to the native kernels, where there are any.
describe.each([3, 41, 301])('on stacks of vectors of %i words', words => {
  const length = 5 * words
  const [received, operand] = ['received', 'operand'].map(seed => noise(seed, length))
  const [factors, peerFlips, base, mask] = ['x', 'flips', 'base', 'mask'].map(seed => noise(seed, length + 7))

  it('XORs, in place too', () => {
    const [target, inPlace] = [base.slice(), operand.slice()]
    xorTo(target, 3, operand, mask, 7)
    xorTo(inPlace, 0, inPlace, mask, 7)
    const expected = operand.map((word, i) => word ^ mask[7 + i])
    expect(inPlace).toEqual(expected)
    expect([...target]).toEqual([...base.subarray(0, 3), ...expected, ...base.subarray(-4)])
  })

  it.each([
    ['a vector', gateByVector, 64, (bits, i) => bits[2 + (i % words)]],
    ['single bits', gateByBits, 30, (bits, i) => -bit(bits, 30 + Math.floor(i / words))],
  ])('finishes a gate by %s', (_, gate, lane, at) => {
    const result = received.slice()
    gate(result, operand, {factors, peerFlips, base, mask}, 7, lane, words)
    expect(result).toEqual(
      received.map(
        (word, i) => base[7 + i] ^ (at(peerFlips, i) & mask[7 + i]) ^ (at(factors, i) & (operand[i] ^ word)),
      ),
    )
  })
})
