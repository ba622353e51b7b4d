/** What each kernel computes, a byte or a bit at a time, on a memory of its own. */
import type {Kernels} from '../../../src/mpc/crypto/kernels.js'

export function twinsOn(memory: Uint8Array): Kernels {
  const words = new Int32Array(memory.buffer)
  const bit = (address, index) => (memory[address + (index >> 3)] >> (index & 7)) & 1
  const setBit = (address, index, value) =>
    (memory[address + (index >> 3)] ^= (bit(address, index) ^ value) << (index & 7))
  const each = (count, visit) => {
    for (let i = 0; i < count; i++) visit(i)
  }
  const xorInto = (target, source, bytes) => each(bytes, i => (memory[target + i] ^= memory[source + i]))
  const sigma = block =>
    Uint8Array.from({length: 16}, (_, i) => memory[block + (i ^ 8)] ^ (i < 8 ? 0 : memory[block + i]))

  return {
    xorInto,

    number: (target, count, first, batch, session) =>
      each(count, i => words.set([0, first + i, batch, session], target / 4 + 4 * i)),

    tweak: (target, keys, names, rows, blocks, first) =>
      each(rows * blocks, i => {
        const [at, row] = [target + 16 * i, Math.floor(i / blocks)]
        words.set([first + (i % blocks), 0, 0, 0], at / 4)
        xorInto(at, keys + 16 * row, 16)
        xorInto(at, names + 16 * row, 16)
      }),

    addKeys: (target, keys, rows, blocks) =>
      each(rows * blocks, i => xorInto(target + 16 * i, keys + 16 * Math.floor(i / blocks), 16)),

    fold(planes, sum, streams, correction, delta, stride, bytes) {
      const addUp = (target, isCorrected, takes) => {
        memory.fill(0, target, target + bytes)
        if (isCorrected) xorInto(target, correction, bytes)
        each(16, leaf => takes(leaf) && xorInto(target, streams + leaf * stride, bytes))
      }
      each(4, j => addUp(planes + j * stride, (delta >> j) & 1, leaf => (leaf >> j) & 1))
      addUp(sum, true, () => true)
    },

    orthomorphism: (target, source, blocks) => each(blocks, i => memory.set(sigma(source + 16 * i), target + 16 * i)),

    branch: (nodes, sums, permuted, parents, trees) =>
      each(parents * trees, i => {
        const [left, right] = [nodes + 16 * i, nodes + 16 * (parents * trees + i)]
        memory.copyWithin(right, left, left + 16)
        memory.set(sigma(left), left)
        xorInto(left, permuted + 16 * i, 16)
        xorInto(right, left, 16)
        xorInto(sums + 16 * (i % trees), left, 16)
      }),

    mend: (nodes, sums, holes, parents, trees) =>
      each(trees, tree =>
        each(2, side => {
          const place = (words[holes / 4 + tree] & (parents - 1)) + side * parents
          xorInto(nodes + 16 * (place * trees + tree), sums + 16 * tree, 16)
        }),
      ),

    markHoles: (nodes, holes, leaves, trees) =>
      each(leaves * trees, i => setBit(nodes + 16 * i, 0, words[holes / 4 + (i % trees)] === Math.floor(i / trees))),

    addOneAtHoles: (leaves, count) =>
      each(count, i => setBit(leaves + 16 * i, 7, bit(leaves + 16 * i, 7) ^ bit(leaves + 16 * i, 0))),

    encode: (rows, secret, picks, count) =>
      each(10 * count, i => {
        const pick = (((memory[picks + 2 * i] & 0xfe) + 256 * memory[picks + 2 * i + 1]) % 32768) + (i % 2)
        xorInto(rows + 32 * Math.floor(i / 10), secret + 32 * pick, 32)
      }),

    unzip: (lists, stride, choices, rows, delta, count) =>
      each(count, i => {
        const [q, t] = [rows + 32 * i, rows + 32 * i + 16]
        ;[q, q, t].forEach((from, list) => memory.copyWithin(lists + list * stride + 16 * i, from, from + 16))
        xorInto(lists + stride + 16 * i, delta, 16)
        setBit(choices, i, bit(t, 0))
      }),

    addToBuckets(buckets, rows, rowStride, coefficients, coefficientStride, count, bytes) {
      memory.fill(0, buckets, buckets + 256 * bytes)
      each(count, i =>
        xorInto(buckets + bytes * memory[coefficients + i * coefficientStride], rows + i * rowStride, bytes),
      )
    },

    sumBuckets(lines, buckets, bytes) {
      memory.fill(0, lines, lines + 8 * bytes)
      each(8, j => each(256, i => (i >> j) & 1 && xorInto(lines + j * bytes, buckets + i * bytes, bytes)))
      each(8, j => xorInto(buckets, buckets + (bytes << (7 - j)), bytes << (7 - j)))
    },

    sketch: (target, vector, coins, bytes) =>
      each(64, i => {
        let product = 0
        each(8 * bytes, lane => (product ^= bit(vector, lane) & bit(coins + 16 * i, lane)))
        setBit(target, i, product)
      }),

    transpose: (target, targetRow, targetTile, source, sourceRow, sourceTile, tiles) =>
      each(tiles, tile =>
        each(128 * 128, i => {
          const [row, column] = [i >> 7, i & 127]
          setBit(
            target + tile * targetTile + column * targetRow,
            row,
            bit(source + tile * sourceTile + row * sourceRow, column),
          )
        }),
      ),
  }
}
