import {createHash} from 'node:crypto'
import {expect, it} from 'vitest'
import {addProduct} from '../../../src/mpc/crypto/matrix-product.js'

const noise = (seed, bytes) => new Uint8Array(createHash('shake128', {outputLength: bytes}).update(seed).digest())

it.each([
  [1, 1, 1],
  [9000, 5, 2],
  [40, 70, 9],
  [520, 1100, 1],
])('multiplies %i rows of %i words by %i bytes of coefficients each', (count, width, bytes) => {
  const rows = new Int32Array(noise('rows', 4 * count * width).buffer)
  const lines = new Int32Array(noise('lines', 32 * bytes * width).buffer)
  const coefficients = noise('coefficients', count * bytes)
  const expected = lines.map((word, at) => {
    const line = Math.floor(at / width)
    for (let row = 0; row < count; row++) {
      if ((coefficients[row * bytes + (line >> 3)] >> (line & 7)) & 1) word ^= rows[row * width + (at % width)]
    }
    return word
  })
  addProduct(lines, rows, width, coefficients)
  expect(lines).toEqual(expected)
})

it('refuses a matrix of another size', () => {
  expect(() => addProduct(new Int32Array(8), new Int32Array(3), 1, new Uint8Array(2))).toThrow(/does not fit/)
})
