import {createCipheriv, createHash} from 'node:crypto'
import {describe, expect, it} from 'vitest'
import {addons} from '../../../../src/mpc/crypto/native.js'
import {NativeOtKernels} from '../../../../src/mpc/crypto/ot/kernels/native.js'
import {WasmOtKernels} from '../../../../src/mpc/crypto/ot/kernels/wasm.js'
import {BASE_ROWS, GROUP_ROWS, ROW_WORDS} from '../../../../src/mpc/crypto/ot/parameters.js'

const noise = (seed, bytes) => new Uint8Array(createHash('shake128', {outputLength: bytes}).update(seed).digest())
const noiseRows = (seed, count) => new Int32Array(noise(seed, 4 * ROW_WORDS * count).buffer)
const digest = arrays => arrays.map(array => createHash('sha256').update(array).digest('hex'))
const blank = (...lengths) => lengths.map(length => new Uint8Array(length))

const [treeKey, codeKey, hashKey, delta] = ['tree', 'code', 'hash', 'delta'].map(seed => noise(seed, 16))
const keys = outward => ({treeKey, codeKey, hashKey, delta, session: 2 ** 32 - 5, outward})
const run = count => ({rows: noiseRows('run', 128 * Math.ceil(count / 128)), first: 384, group: 2 ** 30 + 7})

const trees = (count, mends) => kernels => {
  const [nodes, sums] = [noiseRows('nodes', 128 * count), noiseRows('sums', 4 * count)]
  kernels.trees(
    nodes,
    sums,
    Int32Array.from(noise('holes', count), (hole, i) => (i % 3 ? hole : 256)),
    mends,
  )
  return [nodes, sums]
}

function digestOfLeaves(kernels) {
  const sums = noiseRows('sums', 1)
  for (const seed of ['a', 'b', 'c', 'd']) kernels.digest(sums, noiseRows(seed, GROUP_ROWS / 2), noise(seed, 16))
  return [sums]
}

function encode(kernels) {
  const rows = noiseRows('rows', GROUP_ROWS)
  kernels.encode(rows, noiseRows('base', BASE_ROWS), 1234)
  return [rows]
}

const long = (count, blocks) => kernels => {
  const [choices, chosen, zero, mask] = blank(512, ...Array(3).fill(16 * blocks * (128 + count + 1)))
  kernels.long(run(count), count, blocks, {choices, chosen, zero, mask}, 128)
  return [choices, chosen, zero, mask]
}

const sliced = (count, bits) => kernels => {
  const [choices, base, mask] = blank(512, 512 * bits, 512 * bits)
  kernels.sliced(run(count), bits, {choices, base, mask}, 256)
  return [choices, base, mask]
}

const CALLS = {
  'trees that are offered': trees(16, false),
  'trees that are mended': trees(32, true),
  'trees that are checked': trees(16, true),
  'the digest of leaves': digestOfLeaves,
  'the code': encode,
  ...Object.fromEntries([
    ...[1, 2, 3, 4, 5, 9, 31, 32, 33].map(blocks => [`2,177 pads of ${blocks} blocks`, long(2177, blocks)]),
    ...[1, 3].map(count => [`${count} pads of 2,101 blocks`, long(count, 2101)]),
    ...[1, 8, 9, 77, 128, 300].map(bits => [`pads of ${bits} bits`, sliced(2688, bits)]),
  ]),
}

it.each([
  [1, 1],
  [700, 5],
  [2, 1100],
])('hashes %i rows to %i blocks each as pi(pi(x) xor i) xor pi(x), of the key x and its name i', (count, blocks) => {
  const [{rows, first, group}, {session}] = [run(count), keys(1)]
  const cipher = createCipheriv('aes-128-ecb', hashKey, null)
  const xor = (a, b) => a.map((byte, i) => byte ^ b[i])
  const pads = (half, direction, offset) =>
    Buffer.concat(
      Array.from({length: count * blocks}, (_, i) => {
        const row = Math.floor(i / blocks)
        const name = new Uint8Array(Int32Array.of(i % blocks, first + row, 2 * group + direction, session).buffer)
        const permuted = cipher.update(xor(new Uint8Array(rows.buffer, 32 * row + 16 * half, 16), offset))
        return xor(cipher.update(xor(permuted, name)), permuted)
      }),
    )
  const [[none], zero] = [blank(16), pads(0, 1, blank(16)[0])]
  const made = long(count, blocks)(new WasmOtKernels(keys(1))).slice(1)
  expect(digest(made.map(list => list.subarray(128 * 16 * blocks, -16 * blocks)))).toEqual(
    digest([pads(1, 0, none), zero, xor(zero, pads(0, 1, delta))]),
  )
})

it('adds to each row an odd number of even rows of the base, and of odd ones, so that its picks never cancel', () => {
  const rows = new Int32Array(GROUP_ROWS * ROW_WORDS)
  const base = new Int32Array(BASE_ROWS * ROW_WORDS).map((_, i) => 1 << ((i >> 3) & 1))
  new WasmOtKernels(keys(0)).encode(rows, base, 5)
  expect(new Set(rows)).toEqual(new Set([0b11]))
})

describe.each(Object.entries(addons))('the native kernels with %s', (_, addon) => {
  it.each(Object.entries(CALLS))('agree with WebAssembly bit for bit on %s', (_, call) => {
    for (const outward of [0, 1]) {
      const [native, wasm] = [new NativeOtKernels(keys(outward), addon), new WasmOtKernels(keys(outward))]
      expect(digest(call(native))).toEqual(digest(call(wasm)))
    }
  })

  it('encrypt as OpenSSL does', () => {
    const [blocks, [target]] = [noise('blocks', 16 * 37), blank(16 * 37)]
    addon.encrypt(target, blocks, hashKey)
    expect(digest([target])).toEqual(digest([createCipheriv('aes-128-ecb', hashKey, null).update(blocks)]))
  })

  it('refuse arrays that are too short', () => {
    const kernels = new NativeOtKernels(keys(0), addon)
    const [choices, short] = blank(16, 15)
    for (const call of [
      () => kernels.trees(noiseRows('a', 2047), noiseRows('b', 64), new Int32Array(16), true),
      () => kernels.digest(new Int32Array(8), noiseRows('a', 2047), choices),
      () => kernels.encode(noiseRows('a', GROUP_ROWS), noiseRows('b', 100), 0),
      () => kernels.long(run(1), 1, 1, {choices, chosen: choices, zero: choices, mask: short}, 0),
      () => kernels.sliced(run(128), 1, {choices, base: choices, mask: short}, 0),
      () => kernels.sliced(run(128), 1, {choices, base: choices, mask: choices}, 128),
      () => addon.xor(new Int32Array(4), new Int32Array(4), new Int32Array(4), 0, 1),
      () => addon.gate(...Array.from({length: 6}, () => new Int32Array(4)), 0, 128, 4, 1),
    ])
      expect(call).toThrow(RangeError)
  })
})
