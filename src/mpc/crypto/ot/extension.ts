/**
 * SoftSpoken OT extension: correlated transfers in each direction, for one message of 31 bits a transfer. Each task
 * runs it once, to make the first base for Ferret.
 *
 * Each leaf of a tree is stretched to a stream with a bit for every transfer. The tree's owner sums all 16 streams to u,
 * and those whose index has bit j set to the plane v_j. The peer, short of one leaf, can only reach v_j xor Delta_j u.
 * The owner takes the first tree's u as its choice bits c, and sends each other u xor c, which turns the peer's planes
 * into v_j xor Delta_j c. Read across the 128 planes, transfer i is then a block t at the receiver, and
 * q = t xor c Delta at the sender.
 *
 * A receiver that used another c for each tree would learn Delta. So it proves that it did not, by Roy's check: with one
 * linear hash R, it shows R(c) and every R(v_j), and the sender compares each plane by itself. (The first check of Keller,
 * Orsini and Scholl hashes across the planes, and Roy found its proof false.) The corrections pick R, as in Doerner,
 * Kondi, Lee and shelat, so the proof comes with them. The last 128 transfers mask R(c), and serve nothing else.
 */
import {timingSafeEqual} from 'node:crypto'
import type {BlockCipher} from '../aes.js'
import {gmac} from '../gmac.js'
import {BLOCK, heap, heapWords, kernels, reserve, view} from '../kernels.js'
import {DIGEST_BYTES, digestOf} from './bytes.js'
import {BASE_ROWS, ROW_WORDS} from './parameters.js'
import {holeOf, TREE_DEPTH, TREES, type Seeds} from './seeds.js'

const PLANE_BYTES = BASE_ROWS / 8
/** An odd number of cache lines, which spreads the planes over all cache sets. */
const STRIDE = PLANE_BYTES + 64

const CORRECTIONS_BYTES = (TREES - 1) * PLANE_BYTES
export const EXTENSION_BYTES = CORRECTIONS_BYTES + BLOCK + DIGEST_BYTES

const COUNTERS = reserve(PLANE_BYTES)
const STREAMS = reserve(2 ** TREE_DEPTH * STRIDE)
const PLANES = reserve(128 * STRIDE)
const CORRECTION = reserve(PLANE_BYTES)
const SUM = reserve(PLANE_BYTES)
const ROWS = reserve(BASE_ROWS * ROW_WORDS * 4)

/** Writes the t of each row of the base, and returns the message for the peer. */
export function extendAsReceiver({name, ownTrees}: Seeds, session: number, base: Int32Array): Uint8Array {
  const message = new Uint8Array(EXTENSION_BYTES)
  startStreams(session)
  ownTrees.forEach((leaves, tree) => {
    foldTree(tree, leaves, 0)
    if (tree > 0) message.set(view(SUM, PLANE_BYTES), (tree - 1) * PLANE_BYTES)
    else heap.copyWithin(CORRECTION, SUM, SUM + PLANE_BYTES)
  })
  // The lowest bit of Delta is 1, so the lowest plane may be c here and 0 at the sender.
  heap.copyWithin(PLANES, CORRECTION, CORRECTION + PLANE_BYTES)
  readRows(base, BLOCK)
  const hashes = hashPlanes(name, session, message)
  message.set(new Uint8Array(hashes.buffer, 0, BLOCK), CORRECTIONS_BYTES)
  message.set(digestOf('extension proof', hashes), CORRECTIONS_BYTES + BLOCK)
  return message
}

/** Writes the q of each row of the base, and returns whether the peer's proof holds. */
export function extendAsSender(seeds: Seeds, session: number, base: Int32Array, message: Uint8Array): boolean {
  const {name, peerTrees, delta} = seeds
  startStreams(session)
  peerTrees.forEach((leaves, tree) => {
    if (tree > 0) heap.set(message.subarray((tree - 1) * PLANE_BYTES, tree * PLANE_BYTES), CORRECTION)
    foldTree(tree, leaves, holeOf(delta, tree))
  })
  heap.fill(0, PLANES, PLANES + PLANE_BYTES)
  readRows(base, 0)
  const ofChoices = new Int32Array(new Uint8Array(message.subarray(CORRECTIONS_BYTES, -DIGEST_BYTES)).buffer)
  const hashes = hashPlanes(name, session, message).map(
    (word, i) => word ^ (ofChoices[i & 3]! & -((delta[i >> 5]! >> ((i >> 2) & 7)) & 1)),
  )
  return timingSafeEqual(digestOf('extension proof', hashes), message.subarray(-DIGEST_BYTES))
}

function startStreams(session: number): void {
  kernels.number(COUNTERS, PLANE_BYTES / BLOCK, 0, 0, session)
  heap.fill(0, CORRECTION, CORRECTION + PLANE_BYTES)
}

/** A missing leaf stands first, where no plane takes it in. */
function foldTree(tree: number, leaves: readonly (BlockCipher | undefined)[], hole: number): void {
  const counters = view(COUNTERS, PLANE_BYTES)
  leaves.forEach((leaf, place) => leaf?.encryptTo(STREAMS + place * STRIDE, counters))
  kernels.fold(PLANES + tree * TREE_DEPTH * STRIDE, SUM, STREAMS, CORRECTION, hole, STRIDE, PLANE_BYTES)
}

/** Transposes the planes into the block at `offset` of each row. */
function readRows(base: Int32Array, offset: number): void {
  heapWords.set(base, ROWS / 4)
  kernels.transpose(ROWS + offset, 2 * BLOCK, 128 * 2 * BLOCK, PLANES, STRIDE, BLOCK, BASE_ROWS / 128)
  base.set(heapWords.subarray(ROWS / 4, ROWS / 4 + base.length))
}

/** R of each plane: a block, which is its GMAC less that of zero. */
function hashPlanes(name: Uint8Array, session: number, message: Uint8Array): Int32Array {
  const key = digestOf(`extension ${session}`, name, message.subarray(0, CORRECTIONS_BYTES)).subarray(0, BLOCK)
  const [hashes, ofZero] = [new Int32Array(4 * 128), gmac(key, new Uint8Array(PLANE_BYTES))]
  for (let plane = 0; plane < 128; plane++) hashes.set(gmac(key, view(PLANES + plane * STRIDE, PLANE_BYTES)), 4 * plane)
  return hashes.map((word, i) => word ^ ofZero[i & 3]!)
}
