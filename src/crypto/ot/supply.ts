/**
 * One session's supply of random oblivious transfers, always drawn in pairs: one sent and one received.
 * The sender of a transfer gets two pads, H(q) and H(q xor Delta). The receiver gets a random choice, and H(t), which is
 * the pad that it chose. A draw moves a cursor that never goes back, so no transfer is handed out twice, and both
 * servers draw alike, so they need not talk until a batch runs out.
 */
import {HASH_KEYS, TweakableHash} from '../hash.js'
import {BLOCK, heap, kernels, MAX_OPERAND_BYTES, reserve, view} from '../kernels.js'
import type {Peer} from '../peer.js'
import {Batch, MAX_BATCH} from './extension.js'
import type {OtSetup, Seeds} from './setup.js'

const FIRST_BATCH = 1 << 15
const PLANE_STRIDE = HASH_KEYS / 8 + 64

const NAMES = reserve(HASH_KEYS * BLOCK)
const SHIFTED = reserve(HASH_KEYS * BLOCK)
const DELTA = reserve(BLOCK)
const CHOSEN = reserve(MAX_OPERAND_BYTES)
const ZERO = reserve(MAX_OPERAND_BYTES)
const MASK = reserve(MAX_OPERAND_BYTES)
const PLANES = reserve(128 * PLANE_STRIDE)

const hash = new TweakableHash('oblivious transfer')

/** Pads end to end, one for each pair of transfers. The three lists share one buffer. */
export interface LongPads {
  /** As receiver: a choice bit for each transfer, and the pad that it chose. */
  readonly choices: Uint8Array
  readonly chosen: Uint8Array
  /** As sender: pad 0, and pad 0 xor pad 1. */
  readonly zero: Uint8Array
  readonly mask: Uint8Array
}

/** Pads in bit planes: plane u holds bit u of every pair's pads. */
export interface SlicedPads {
  readonly choices: Uint8Array
  /** The chosen pad xor pad 0, which is all that a gate needs of the two. */
  readonly base: Uint8Array
  readonly mask: Uint8Array
}

export class OtSupply {
  readonly #peer: Peer
  readonly #seeds: Seeds
  #batch = new Batch(0)
  #batchNumber = 0
  #cursor = 0

  constructor(peer: Peer, link: OtSetup, session: number) {
    this.#peer = peer
    this.#seeds = link.claim(session)
  }

  /** `count` pairs with pads of `bytes` bytes, a multiple of 16. */
  async long(count: number, bytes: number): Promise<LongPads> {
    if (bytes > MAX_OPERAND_BYTES) throw new RangeError(`A pad of ${bytes} bytes is too long`)
    const total = count * bytes
    const pads = new Uint8Array(3 * total)
    const choices = new Uint8Array(Math.ceil(count / 128) * BLOCK)
    const atOnce = Math.max(1, Math.min(HASH_KEYS, Math.floor((HASH_KEYS * BLOCK * 4) / bytes)))
    await this.#draw(choices, (first, drawn, available) => {
      for (let done = 0, wanted = Math.min(available, count - drawn); done < wanted; done += atOnce) {
        const now = Math.min(atOnce, wanted - done)
        this.#hash(first + done, now, bytes / BLOCK)
        const at = (drawn + done) * bytes
        pads.set(view(CHOSEN, now * bytes), at)
        pads.set(view(ZERO, now * bytes), total + at)
        pads.set(view(MASK, now * bytes), 2 * total + at)
      }
    })
    const part = (i: number) => pads.subarray(i * total, (i + 1) * total)
    return {choices, chosen: part(0), zero: part(1), mask: part(2)}
  }

  /** `count` pairs, a multiple of 128, with pads of `bits` bits, at most 128. */
  async sliced(count: number, bits: number): Promise<SlicedPads> {
    const choices = new Uint8Array(count / 8)
    const base = new Uint8Array(bits * choices.length)
    const mask = new Uint8Array(bits * choices.length)
    await this.#draw(choices, (first, drawn, available) => {
      for (let done = 0; done < available; done += HASH_KEYS) {
        const now = Math.min(HASH_KEYS, available - done)
        this.#hash(first + done, now, 1)
        kernels.xorInto(ZERO, CHOSEN, now * BLOCK)
        slice(base, ZERO, drawn + done, now, bits)
        slice(mask, MASK, drawn + done, now, bits)
      }
    })
    return {choices, base, mask}
  }

  /** Draws a pair for each bit of `choices`, and fills those in. `use` gets each run that lies within one batch. */
  async #draw(choices: Uint8Array, use: (first: number, drawn: number, available: number) => void): Promise<void> {
    for (let drawn = 0, count = choices.length * 8; drawn < count;) {
      if (this.#cursor === this.#batch.size) await this.#refill(count - drawn)
      const first = this.#cursor
      const available = Math.min(count - drawn, this.#batch.size - first)
      this.#cursor += available
      choices.set(this.#batch.choices.subarray(first / 8, this.#cursor / 8), drawn / 8)
      use(first, drawn, available)
      drawn += available
    }
  }

  /** Batches grow, so that a small query wastes little and a large one seldom stops for more. */
  async #refill(wanted: number): Promise<void> {
    const size = Math.min(MAX_BATCH, Math.max(FIRST_BATCH, 2 * this.#batch.size, wanted))
    const batch = size === this.#batch.size ? this.#batch : new Batch(size)
    await batch.fill(this.#peer, this.#seeds, ++this.#batchNumber)
    this.#batch = batch
    this.#cursor = 0
  }

  /** A transfer's name, the hash's tweak, is its place, its batch, its direction and its session. */
  #hash(first: number, count: number, blocks: number): void {
    const {session, delta} = this.#seeds
    const name = (direction: number) => kernels.number(NAMES, count, first, 2 * this.#batchNumber + direction, session)
    const outward = this.#peer.role === 'c1' ? 0 : 1
    const sent = this.#batch.sent.subarray(first * BLOCK, (first + count) * BLOCK)

    name(1 - outward)
    hash.stretchTo(CHOSEN, this.#batch.received.subarray(first * BLOCK, (first + count) * BLOCK), NAMES, blocks)
    name(outward)
    hash.stretchTo(ZERO, sent, NAMES, blocks)
    heap.set(sent, SHIFTED)
    heap.set(delta, DELTA)
    kernels.xorAlongRows(SHIFTED, DELTA, 1, count)
    hash.stretchTo(MASK, view(SHIFTED, count * BLOCK), NAMES, blocks)
    kernels.xorInto(MASK, ZERO, count * blocks * BLOCK)
  }
}

/** Writes the low `bits` bits of `count` one-block pads into `planes`, from lane `lane` on. */
function slice(planes: Uint8Array, pads: number, lane: number, count: number, bits: number): void {
  kernels.transpose(PLANES, PLANE_STRIDE, BLOCK, pads, BLOCK, 128 * BLOCK, count / 128)
  for (let bit = 0; bit < bits; bit++) {
    planes.set(view(PLANES + bit * PLANE_STRIDE, count / 8), (bit * planes.length) / bits + lane / 8)
  }
}
