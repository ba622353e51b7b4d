/**
 * SoftSpoken OT extension: one batch of correlated transfers in each direction, for one exchange of 31 bits a transfer.
 *
 * Each leaf of a tree is stretched to a stream with a bit for every transfer. The tree's owner sums all 16 streams to u,
 * and those whose index has bit j set to the plane v_j. The peer, short of one leaf, can only reach v_j xor Delta_j u.
 * The owner takes the first tree's u as its choice bits c, and sends each other u xor c, which turns the peer's planes
 * into v_j xor Delta_j c. Read across the 128 planes, transfer i is then a row t at the receiver, and q = t xor c Delta
 * at the sender.
 */
import {AES_CALL_BYTES, type BlockCipher} from '../aes.js'
import {BLOCK, heap, kernels, reserve, view} from '../kernels.js'
import type {Peer} from '../peer.js'
import {holeOf, TREE_DEPTH, TREES, type Seeds} from './setup.js'

export const MAX_BATCH = 8 * AES_CALL_BYTES

/** Strides that are powers of two would crowd the planes into a few cache sets. */
const STRIDE = AES_CALL_BYTES + 64
const TILE_BYTES = 128 * BLOCK
const TILES_AT_ONCE = 32

const COUNTERS = reserve(AES_CALL_BYTES)
const STREAMS = reserve(2 ** TREE_DEPTH * STRIDE)
const PLANES = reserve(128 * STRIDE)
const CORRECTION = reserve(AES_CALL_BYTES)
const SUM = reserve(AES_CALL_BYTES)
const ROWS = reserve(TILES_AT_ONCE * TILE_BYTES)

export class Batch {
  /** A random bit c for each transfer that this server receives. */
  readonly choices: Uint8Array
  /** The rows t of the transfers that it receives. */
  readonly received: Uint8Array
  /** The rows q of those that it sends. */
  readonly sent: Uint8Array
  readonly #corrections: Uint8Array

  /** @param size a multiple of 128, up to `MAX_BATCH` */
  constructor(readonly size: number) {
    this.choices = new Uint8Array(size / 8)
    this.received = new Uint8Array(size * BLOCK)
    this.sent = new Uint8Array(size * BLOCK)
    this.#corrections = new Uint8Array(((TREES - 1) * size) / 8)
  }

  /** Replaces the contents with batch `number` of the session. */
  async fill(peer: Peer, seeds: Seeds, number: number): Promise<void> {
    this.#asReceiver(seeds, number)
    this.#asSender(seeds, number, await peer.swap('ot-extension', this.#corrections))
  }

  #asReceiver({ownTrees, session}: Seeds, number: number): void {
    const bytes = this.size / 8
    kernels.number(COUNTERS, bytes / BLOCK, 0, number, session)
    heap.fill(0, CORRECTION, CORRECTION + bytes)
    ownTrees.forEach((leaves, tree) => {
      foldTree(tree, leaves, 0, bytes)
      if (tree > 0) {
        this.#corrections.set(view(SUM, bytes), (tree - 1) * bytes)
      } else {
        this.choices.set(view(SUM, bytes))
        heap.set(this.choices, CORRECTION)
      }
    })
    readRows(this.received)
  }

  #asSender({peerTrees, delta, session}: Seeds, number: number, corrections: Uint8Array): void {
    const bytes = this.size / 8
    kernels.number(COUNTERS, bytes / BLOCK, 0, number, session)
    heap.fill(0, CORRECTION, CORRECTION + bytes)
    peerTrees.forEach((leaves, tree) => {
      if (tree > 0) heap.set(corrections.subarray((tree - 1) * bytes, tree * bytes), CORRECTION)
      foldTree(tree, leaves, holeOf(delta, tree), bytes)
    })
    readRows(this.sent)
  }
}

/** A missing leaf stands first, where no plane takes it in. */
function foldTree(tree: number, leaves: readonly (BlockCipher | undefined)[], hole: number, bytes: number): void {
  const counters = view(COUNTERS, bytes)
  leaves.forEach((leaf, place) => leaf?.encryptTo(STREAMS + place * STRIDE, counters))
  kernels.fold(PLANES + tree * TREE_DEPTH * STRIDE, SUM, STREAMS, CORRECTION, hole, STRIDE, bytes)
}

function readRows(rows: Uint8Array): void {
  const tiles = rows.length / TILE_BYTES
  for (let tile = 0; tile < tiles; tile += TILES_AT_ONCE) {
    const count = Math.min(TILES_AT_ONCE, tiles - tile)
    kernels.transpose(ROWS, BLOCK, TILE_BYTES, PLANES + tile * BLOCK, STRIDE, BLOCK, count)
    rows.set(view(ROWS, count * TILE_BYTES), tile * TILE_BYTES)
  }
}
