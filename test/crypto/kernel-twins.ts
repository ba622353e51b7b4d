/** What each kernel computes, a byte or a bit at a time, on a memory of its own. */
import type {Kernels} from '../../src/crypto/kernels.js'

export function twinsOn(memory: Uint8Array): Kernels {
  const words = new Int32Array(memory.buffer)
  const bit = (address, index) => (memory[address + (index >> 3)] >> (index & 7)) & 1
  const setBit = (address, index, value) =>
    (memory[address + (index >> 3)] ^= (bit(address, index) ^ value) << (index & 7))
  const each = (count, visit) => {
    for (let i = 0; i < count; i++) visit(i)
  }
  const xorInto = (target, source, bytes) => each(bytes, i => (memory[target + i] ^= memory[source + i]))

  return {
    xorInto,

    xorAlongRows: (target, source, rows, blocks) =>
      each(rows * blocks, i => xorInto(target + 16 * i, source + 16 * Math.floor(i / blocks), 16)),

    sumChosenRows: (target, source, bits, rows, bytes) =>
      each(rows, row => bit(bits, row) && xorInto(target, source + row * bytes, bytes)),

    number: (target, count, first, batch, session) =>
      each(count, i => words.set([0, first + i, batch, session], target / 4 + 4 * i)),

    tweak: (target, keys, names, rows, blocks, first) =>
      each(rows * blocks, i => {
        const [at, row] = [target + 16 * i, Math.floor(i / blocks)]
        words.set([first + (i % blocks), 0, 0, 0], at / 4)
        xorInto(at, keys + 16 * row, 16)
        xorInto(at, names + 16 * row, 16)
      }),

    fold(planes, sum, streams, correction, delta, stride, bytes) {
      const addUp = (target, isCorrected, takes) => {
        memory.fill(0, target, target + bytes)
        if (isCorrected) xorInto(target, correction, bytes)
        each(16, leaf => takes(leaf) && xorInto(target, streams + leaf * stride, bytes))
      }
      each(4, j => addUp(planes + j * stride, (delta >> j) & 1, leaf => (leaf >> j) & 1))
      addUp(sum, true, () => true)
    },

    gate: (base, bytes) =>
      each(bytes, i => {
        const [flips, mask, factor, operand, received] = [1, 2, 3, 4, 5].map(slot => memory[base + slot * bytes + i])
        memory[base + i] ^= (flips & mask) ^ (factor & (operand ^ received))
      }),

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
