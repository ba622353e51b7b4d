/** The kernels of oblivious transfer that run anywhere: WebAssembly, with AES from OpenSSL between its calls. */
import {BlockCipher} from '../../aes.js'
import {HASH_KEYS, TweakableHash} from '../../hash.js'
import {BLOCK, heap, heapWords, kernels, MAX_OPERAND_BYTES, reserve, view, type Address} from '../../kernels.js'
import {BATCH_GROUPS, DIMENSION, GROUP_ROWS, GROUP_TREES, ROW_WORDS, TERMS, TREE_DEPTH} from '../parameters.js'
import type {LongPads, OtKernels, OtKeys, Run, SlicedPads} from './contract.js'

const ROW_BYTES = 4 * ROW_WORDS
const PICKS_BYTES = 2 * TERMS * GROUP_ROWS
/** Strides that are powers of two would crowd the planes into a few cache sets. */
const PLANE_STRIDE = HASH_KEYS / 8 + 64

const ROWS = reserve(GROUP_ROWS * ROW_BYTES)
const SECRET = reserve(DIMENSION * ROW_BYTES)
const SCRATCH = reserve(PICKS_BYTES)
const SUMS = reserve(TREE_DEPTH * GROUP_TREES * ROW_BYTES)
const HOLES = reserve(2 * GROUP_TREES * 4)
const DELTA = reserve(BLOCK)
const CHOICES = reserve(GROUP_ROWS / 8)
const KEYS = reserve(3 * GROUP_ROWS * BLOCK)
const NAMES = reserve(HASH_KEYS * BLOCK)
const CHOSEN = reserve(MAX_OPERAND_BYTES)
const ZERO = reserve(MAX_OPERAND_BYTES)
const MASK = reserve(MAX_OPERAND_BYTES)
const PLANES = reserve(128 * PLANE_STRIDE)

/** Whose rows are at `SECRET`. A base changes only between batches, so it need not be copied for every group. */
let resident: {base: WeakRef<Int32Array>; batch: number} | undefined

export class WasmOtKernels implements OtKernels {
  readonly #keys: OtKeys
  readonly #tree: BlockCipher
  readonly #code: BlockCipher
  readonly #hash: TweakableHash

  constructor(keys: OtKeys) {
    this.#keys = keys
    this.#tree = new BlockCipher(keys.treeKey)
    this.#code = new BlockCipher(keys.codeKey)
    this.#hash = new TweakableHash(keys.hashKey)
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
    this.#load(run, pads.choices, at)
    const bytes = blocks * BLOCK
    const atOnce = Math.max(1, Math.min(HASH_KEYS, Math.floor((4 * HASH_KEYS) / blocks)))
    for (let done = 0; done < count; done += atOnce) {
      const now = Math.min(atOnce, count - done)
      this.#stretch(run, done, now, blocks)
      pads.chosen.set(view(CHOSEN, now * bytes), (at + done) * bytes)
      pads.zero.set(view(ZERO, now * bytes), (at + done) * bytes)
      pads.mask.set(view(MASK, now * bytes), (at + done) * bytes)
    }
  }

  sliced(run: Run, bits: number, pads: SlicedPads, at: number): void {
    this.#load(run, pads.choices, at)
    for (let done = 0, count = run.rows.length / ROW_WORDS; done < count; done += HASH_KEYS) {
      const now = Math.min(HASH_KEYS, count - done)
      this.#stretch(run, done, now, 1)
      kernels.xorInto(ZERO, CHOSEN, now * BLOCK)
      slice(pads.base, ZERO, at + done, now, bits)
      slice(pads.mask, MASK, at + done, now, bits)
    }
  }

  /** Puts the lists q, q xor Delta and t at `KEYS`, and writes out the choices. */
  #load({rows}: Run, choices: Uint8Array, at: number): void {
    const count = rows.length / ROW_WORDS
    heapWords.set(rows, ROWS / 4)
    heap.set(this.#keys.delta, DELTA)
    kernels.unzip(KEYS, GROUP_ROWS * BLOCK, CHOICES, ROWS, DELTA, count)
    choices.set(view(CHOICES, count / 8), at / 8)
  }

  #stretch({first, group}: Run, done: number, count: number, blocks: number): void {
    const {outward, session} = this.#keys
    const keys = (list: number) => view(KEYS + (list * GROUP_ROWS + done) * BLOCK, count * BLOCK)
    kernels.number(NAMES, count, first + done, 2 * group + outward, session)
    this.#hash.stretchTo(ZERO, keys(0), NAMES, blocks)
    this.#hash.stretchTo(MASK, keys(1), NAMES, blocks)
    kernels.xorInto(MASK, ZERO, count * blocks * BLOCK)
    kernels.number(NAMES, count, first + done, 2 * group + 1 - outward, session)
    this.#hash.stretchTo(CHOSEN, keys(2), NAMES, blocks)
  }
}

function copyOut(target: Int32Array, source: Address): void {
  target.set(heapWords.subarray(source / 4, source / 4 + target.length))
}

/** Writes the low `bits` bits of `count` one-block pads into `planes`, from lane `lane` on. */
function slice(planes: Uint8Array, pads: Address, lane: number, count: number, bits: number): void {
  kernels.transpose(PLANES, PLANE_STRIDE, BLOCK, pads, BLOCK, 128 * BLOCK, count / 128)
  for (let bit = 0; bit < bits; bit++) {
    planes.set(view(PLANES + bit * PLANE_STRIDE, count / 8), (bit * planes.length) / bits + lane / 8)
  }
}
