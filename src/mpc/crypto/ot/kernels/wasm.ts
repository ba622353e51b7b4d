/** The kernels of oblivious transfer that run anywhere: WebAssembly, with AES from OpenSSL between its calls. */
import {AES_CALL_BYTES, BlockCipher} from '../../aes.js'
import {gmac} from '../../gmac.js'
import {BLOCK, heap, heapWords, kernels, reserve, view, type Address} from '../../kernels.js'
import {BATCH_GROUPS, DIMENSION, GROUP_ROWS, GROUP_TREES, ROW_WORDS, TERMS, TREE_DEPTH} from '../parameters.js'
import type {LongPads, OtKernels, OtKeys, Run, SlicedPads} from './contract.js'

const ROW_BYTES = 4 * ROW_WORDS
const PICKS_BYTES = 2 * TERMS * GROUP_ROWS
/** The blocks of each of the three pads that are hashed in one call. */
const AT_ONCE = AES_CALL_BYTES / BLOCK / 2
/** Strides that are powers of two would crowd the planes into a few cache sets. */
const PLANE_STRIDE = AT_ONCE / 8 + 64

const ROWS = reserve(GROUP_ROWS * ROW_BYTES)
const SECRET = reserve(DIMENSION * ROW_BYTES)
const SCRATCH = reserve(PICKS_BYTES)
const SUMS = reserve(TREE_DEPTH * GROUP_TREES * ROW_BYTES)
const HOLES = reserve(2 * GROUP_TREES * 4)
const DELTA = reserve(BLOCK)
const CHOICES = reserve(GROUP_ROWS / 8)
const KEYS = reserve(3 * GROUP_ROWS * BLOCK)
const NAMES = reserve(2 * GROUP_ROWS * BLOCK)
const INPUTS = reserve(3 * AT_ONCE * BLOCK)
const PADS = reserve(3 * AT_ONCE * BLOCK)
const PLANES = reserve(128 * PLANE_STRIDE)

/** Whose rows are at `SECRET`. A base changes only between batches, so it need not be copied for every group. */
let resident: {base: WeakRef<Int32Array>; batch: number} | undefined

export class WasmOtKernels implements OtKernels {
  readonly #keys: OtKeys
  readonly #tree: BlockCipher
  readonly #code: BlockCipher
  readonly #hash: BlockCipher

  constructor(keys: OtKeys) {
    this.#keys = keys
    this.#tree = new BlockCipher(keys.treeKey)
    this.#code = new BlockCipher(keys.codeKey)
    this.#hash = new BlockCipher(keys.hashKey)
  }

  allocate(count: number): Int32Array {
    return new Int32Array(count * ROW_WORDS)
  }

  trees(nodes: Int32Array, sums: Int32Array, holes: Int32Array, mends: boolean): void {
    const trees = holes.length
    heapWords.set(nodes.subarray(0, 2 * trees * 4), ROWS / 4)
    heapWords.set(sums, SUMS / 4)
    heapWords.set(holes, HOLES / 4)
    for (let level = 1; level < TREE_DEPTH; level++) {
      const [parents, sum] = [1 << level, SUMS + level * trees * BLOCK]
      kernels.orthomorphism(SCRATCH, ROWS, parents * trees)
      this.#tree.encryptTo(SCRATCH, view(SCRATCH, parents * trees * BLOCK))
      kernels.branch(ROWS, sum, SCRATCH, parents, trees)
      if (mends) kernels.mend(ROWS, sum, HOLES, parents, trees)
    }
    kernels.markHoles(ROWS, HOLES, 1 << TREE_DEPTH, trees)
    copyOut(nodes, ROWS)
    copyOut(sums, SUMS)
  }

  digest(sums: Int32Array, leaves: Int32Array, key: Uint8Array): void {
    heapWords.set(leaves, ROWS / 4)
    const tag = gmac(key, view(ROWS, leaves.byteLength))
    kernels.addOneAtHoles(ROWS, GROUP_ROWS)
    gmac(key, view(ROWS, leaves.byteLength)).forEach((word, i) => {
      sums[i]! ^= tag[i]!
      sums[4 + i]! ^= tag[i]! ^ word
    })
  }

  encode(rows: Int32Array, base: Int32Array, group: number): void {
    const batch = Math.floor(group / BATCH_GROUPS)
    if (resident?.base.deref() !== base || resident.batch !== batch) {
      heapWords.set(base.subarray(0, DIMENSION * ROW_WORDS), SECRET / 4)
      resident = {base: new WeakRef(base), batch}
    }
    kernels.number(SCRATCH, PICKS_BYTES / BLOCK, 0, group, 0)
    this.#code.encryptTo(SCRATCH, view(SCRATCH, PICKS_BYTES))
    heapWords.set(rows, ROWS / 4)
    kernels.encode(ROWS, SECRET, SCRATCH, GROUP_ROWS)
    copyOut(rows, ROWS)
  }

  long(run: Run, count: number, blocks: number, pads: LongPads, at: number): void {
    this.#load(run, count, pads.choices, at)
    const atOnce = Math.max(1, Math.floor(AT_ONCE / blocks))
    for (let done = 0; done < count; done += atOnce) {
      for (let block = 0; block < blocks; block += AT_ONCE) {
        const bytes = this.#hashPads(done, Math.min(atOnce, count - done), block, Math.min(AT_ONCE, blocks - block))
        const to = ((at + done) * blocks + block) * BLOCK
        pads.zero.set(view(PADS, bytes), to)
        pads.mask.set(view(PADS + bytes, bytes), to)
        pads.chosen.set(view(PADS + 2 * bytes, bytes), to)
      }
    }
  }

  sliced(run: Run, bits: number, pads: SlicedPads, at: number): void {
    const [count, stride] = [run.rows.length / ROW_WORDS, pads.choices.length]
    this.#load(run, count, pads.choices, at)
    for (let done = 0; done < count; done += AT_ONCE) {
      const now = Math.min(AT_ONCE, count - done)
      for (let bit = 0; bit < bits; bit += 128) {
        const bytes = this.#hashPads(done, now, bit / 128, 1)
        kernels.xorInto(PADS, PADS + 2 * bytes, bytes)
        const to = bit * stride + (at + done) / 8
        slice(pads.base.subarray(to), stride, PADS, now, Math.min(128, bits - bit))
        slice(pads.mask.subarray(to), stride, PADS + bytes, now, Math.min(128, bits - bit))
      }
    }
  }

  /** Lists pi(q), pi(q xor Delta) and pi(t) for `used` rows, and the names in each direction, and writes out the choices. */
  #load({rows, first, group}: Run, used: number, choices: Uint8Array, at: number): void {
    const [count, {delta, outward, session}] = [rows.length / ROW_WORDS, this.#keys]
    heapWords.set(rows, ROWS / 4)
    heap.set(delta, DELTA)
    kernels.unzip(KEYS, GROUP_ROWS * BLOCK, CHOICES, ROWS, DELTA, count)
    for (let list = KEYS; list < KEYS + 3 * GROUP_ROWS * BLOCK; list += GROUP_ROWS * BLOCK) {
      this.#hash.encryptTo(list, view(list, used * BLOCK))
    }
    kernels.number(NAMES, count, first, 2 * group + outward, session)
    kernels.number(NAMES + GROUP_ROWS * BLOCK, count, first, 2 * group + 1 - outward, session)
    choices.set(view(CHOICES, count / 8), at / 8)
  }

  /** Puts part of each list of pads at `PADS`: zero, mask and chosen. Returns the bytes of one list. */
  #hashPads(first: number, count: number, firstBlock: number, blocks: number): number {
    const bytes = count * blocks * BLOCK
    const of = (list: number) => (list * GROUP_ROWS + first) * BLOCK
    for (let list = 0; list < 3; list++) {
      kernels.tweak(INPUTS + list * bytes, KEYS + of(list), NAMES + of(list >> 1), count, blocks, firstBlock)
    }
    this.#hash.encryptTo(PADS, view(INPUTS, 3 * bytes))
    for (let list = 0; list < 3; list++) kernels.addKeys(PADS + list * bytes, KEYS + of(list), count, blocks)
    kernels.xorInto(PADS + bytes, PADS, bytes)
    return bytes
  }
}

function copyOut(target: Int32Array, source: Address): void {
  target.set(heapWords.subarray(source / 4, source / 4 + target.length))
}

/** Writes the low `bits` bits of `count` one-block pads into planes that lie `stride` bytes apart. */
function slice(planes: Uint8Array, stride: number, pads: Address, count: number, bits: number): void {
  kernels.transpose(PLANES, PLANE_STRIDE, BLOCK, pads, BLOCK, 128 * BLOCK, count / 128)
  for (let bit = 0; bit < bits; bit++) planes.set(view(PLANES + bit * PLANE_STRIDE, count / 8), bit * stride)
}
