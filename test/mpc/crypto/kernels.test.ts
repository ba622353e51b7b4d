import {createHash} from 'node:crypto'
import fc from 'fast-check'
import {expect, it} from 'vitest'
import {heap, kernels, view, WORKSPACE} from '../../../src/mpc/crypto/kernels.js'
import {twinsOn} from './kernel-twins.js'

const REGION = 1 << 14
const [A, B, C, D, END] = [0, 1, 2, 3, 4].map(i => WORKSPACE + i * REGION)
const [HOLES, SECRET_BYTES] = [END + (1 << 20), 1 << 20]
const noise = (seed, bytes) => createHash('shake128', {outputLength: bytes}).update(String(seed)).digest()

const CALLS = {
  xorInto: ({blocks}) => [A, B, 16 * blocks],
  number: ({rows, word}) => [A, rows, word, ~word, word >> 3],
  tweak: ({rows, blocks, word}) => [A, B, C, rows, blocks, word],
  addKeys: ({rows, blocks}) => [A, B, rows, blocks],
  fold: ({blocks, word}) => [A, B, C, D, word & 15, 16 * blocks + 64, 16 * blocks],
  orthomorphism: ({rows}) => [A, B, rows],
  branch: ({rows, blocks}) => [A, B, C, rows, blocks],
  mend: ({rows, blocks}) => [A, B, C, 1 << (rows % 6), blocks],
  markHoles: ({rows, blocks}) => [A, HOLES, rows, blocks],
  addOneAtHoles: ({rows}) => [A, rows],
  encode: ({rows}) => [A, END, B, rows],
  unzip: ({blocks}) => [A, 2048, B, C, D, 8 * blocks],
  addToBuckets: ({rows, blocks}) => [A, B, 52, C, 3, rows, 16 * (1 + (blocks % 4))],
  sumBuckets: ({blocks}) => [A, B, 16 * (1 + (blocks % 4))],
  sketch: ({blocks}) => [A, B, C, 16 * blocks],
  transpose: ({blocks, word}) =>
    word & 1 ? [A, 16, 2048, B, 112, 16, blocks % 4] : [A, 112, 16, B, 16, 2048, blocks % 4],
}

it('has a twin for every kernel', () => {
  expect(Object.keys(CALLS).sort()).toEqual(
    Object.keys(kernels)
      .filter(name => name !== 'memory')
      .sort(),
  )
})

it.each(Object.keys(CALLS))('%s leaves memory as its twin does', name => {
  const memory = new Uint8Array(HOLES + 64)
  for (const target of [heap, memory]) {
    target.set(noise(name, SECRET_BYTES), END)
    target.set(new Uint8Array(Int32Array.from({length: 16}, (_, i) => 3 * i).buffer), HOLES)
  }
  const shape = fc.record({rows: fc.nat(40), blocks: fc.integer({min: 1, max: 11}), word: fc.integer()})
  fc.assert(
    fc.property(shape, fc.nat(), (sizes, seed) => {
      for (const target of [heap, memory]) target.set(noise(seed, END - A), A)
      kernels[name](...CALLS[name](sizes))
      twinsOn(memory)[name](...CALLS[name](sizes))
      expect(Buffer.compare(view(A, END - A), memory.subarray(A, END))).toBe(0)
    }),
    {numRuns: 25},
  )
})
