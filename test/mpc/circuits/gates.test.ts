import {randomBytes} from 'node:crypto'
import {setTimeout as sleep} from 'node:timers/promises'
import {describe, expect, it} from 'vitest'
import {bitAt, wordsOf, xor, zeros} from '../../../src/mpc/circuits/bits.js'
import {EachRow, Held, Known} from '../../../src/mpc/circuits/factors.js'
import {atBoth, split} from '../../support/servers.js'

const noise = words => wordsOf(new Uint8Array(randomBytes(4 * words)))
const and = (a, b) => a.map((word, i) => word & b[i])
const kindsOf = sent => sent.map(({kind}) => kind).filter(kind => !kind.startsWith('ot-'))

it('multiplies factors of every kind and length in one exchange', async () => {
  const cases = [4, 1, 40, 7, 4, 260].map(words => ({x: noise(words), z: noise(words), bit: words & 1}))
  const shared = cases.map(({x, z, bit}) => ({x: split(x), z: split(z), bit: [1, 1 ^ bit]}))
  const ends = await atBoth(async (gates, i, sent) => {
    const products = shared.flatMap(({x, z, bit}, c) => {
      const held = new Held(x[i], 2)
      return [x[i], held, held, held, new Known(cases[c].x), bit[i]].map(factor => [factor, z[i]])
    })
    return {results: await gates.multiply(products), kinds: kindsOf(sent)}
  })
  const expected = cases.flatMap(({x, z, bit}) => [...Array(5).fill(and(x, z)), z.map(word => word & -bit)])
  expect(ends[0].results.map((shares, i) => xor(shares, ends[1].results[i]))).toEqual(expected)
  expect(ends[0].kinds).toEqual(['gates'])
})

it('multiplies a stack of vectors by one held vector, or each by a bit of its own', async () => {
  const [rows, words] = [300, 8]
  const [x, bits, stack] = [noise(words), noise(12), noise(rows * words)]
  const shared = [x, bits, stack].map(split)
  const ends = await atBoth(async (gates, i) => {
    const [held, each, operand] = [new Held(shared[0][i], 5), new EachRow(shared[1][i], rows), shared[2][i]]
    const short = operand.subarray(0, 2 * words)
    const products = await gates.multiply([
      [held, short],
      [held, operand],
      [each, operand],
      [held, short],
      [held, short],
    ])
    return [...products, gates.sharesOf(held, operand.length), gates.sharesOf(each, operand.length)]
  })
  const tiled = stack.map((_, at) => x[at % words])
  const spread = stack.map((_, at) => -bitAt(bits, Math.floor(at / words)))
  const short = and(stack.subarray(0, 2 * words), tiled)
  const expected = [short, and(stack, tiled), and(stack, spread), short, short, tiled, spread]
  expect(ends[0].map((shares, i) => xor(shares, ends[1][i]))).toEqual(expected)
})

it('refuses a product of two lengths', async () => {
  await expect(atBoth(gates => gates.and(zeros(4), zeros(8)))).rejects.toThrow(/differ in length/)
})

describe('circuits that run together', () => {
  it('take the exchanges of the deepest, nested or not, however each server is delayed', async () => {
    const plain = Array.from({length: 8}, () => noise(8))
    const shared = plain.map(split)
    const ends = await atBoth(async (gates, i, sent) => {
      const vectors = shared.map(shares => shares[i])
      const held = new Held(vectors[0], 3)
      const after = (ms, circuit) => () => sleep(ms).then(circuit)
      const [all, [first, second], opened, nothing] = await gates.together([
        after(9 * i, () => gates.all(vectors)),
        () =>
          gates.together([
            after(5 - 5 * i, () => gates.and(held, vectors[1])),
            async () => gates.and(held, await gates.and(held, vectors[2])),
          ]),
        () => gates.open('test', vectors[3], 256),
        () => 'no exchange',
      ])
      return {shares: [all, first, second], opened, nothing, kinds: kindsOf(sent)}
    })
    expect(ends[0].shares.map((shares, i) => xor(shares, ends[1].shares[i]))).toEqual([
      plain.reduce(and),
      and(plain[0], plain[1]),
      and(plain[0], plain[2]),
    ])
    for (const end of ends)
      expect(end).toMatchObject({
        opened: plain[3],
        nothing: 'no exchange',
        kinds: ['gates+commitment', 'gates+test', 'gates'],
      })
  })

  it.each([
    ['fails', () => Promise.reject(new Error('Broken')), /Broken/],
    ['sends one way', gates => gates.sendMasked('test', new Uint8Array(1)), /only swap/],
  ])('fail if one %s', async (_, branch, message) => {
    const run = atBoth(gates => gates.together([() => gates.open('test', zeros(4), 1), () => branch(gates)]))
    await expect(run).rejects.toThrow(message)
  })
})
