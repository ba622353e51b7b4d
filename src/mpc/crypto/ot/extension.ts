/**
 * SoftSpoken OT extension: correlated transfers in each direction, for one exchange of 31 bits a transfer. Each task
 * runs it once, to make the first base for Ferret.
 *
 * Each leaf of a tree is stretched to a stream with a bit for every transfer. The tree's owner sums all 16 streams to u,
 * and those whose index has bit j set to the plane v_j. The peer, short of one leaf, can only reach v_j xor Delta_j u.
 * The owner takes the first tree's u as its choice bits c, and sends each other u xor c, which turns the peer's planes
 * into v_j xor Delta_j c. Read across the 128 planes, transfer i is then a block t at the receiver, and
 * q = t xor c Delta at the sender.
 */
import type {BlockCipher} from '../aes.js'
import {BLOCK, heap, heapWords, kernels, reserve, view} from '../kernels.js'
import type {Peer} from '../peer.js'
import {BASE_ROWS, ROW_WORDS} from './parameters.js'
import {holeOf, TREE_DEPTH, TREES, type Seeds} from './seeds.js'

const PLANE_BYTES = BASE_ROWS / 8
/** An odd number of cache lines, which spreads the planes over all cache sets. */
const STRIDE = PLANE_BYTES + 64

export const EXTENSION_BYTES = (TREES - 1) * PLANE_BYTES

const COUNTERS = reserve(PLANE_BYTES)
const STREAMS = reserve(2 ** TREE_DEPTH * STRIDE)
const PLANES = reserve(128 * STRIDE)
const CORRECTION = reserve(PLANE_BYTES)
const SUM = reserve(PLANE_BYTES)
const ROWS = reserve(BASE_ROWS * ROW_WORDS * 4)

/** Returns a base, and what the peer sent in place of `rider`, which crosses in the same message. */
export async function extend(peer: Peer, seeds: Seeds, rider: Uint8Array): Promise<[Int32Array, Uint8Array]> {
  const message = new Uint8Array(EXTENSION_BYTES + rider.length)
  message.set(rider, EXTENSION_BYTES)
  asReceiver(seeds, message)
  const rows = heapWords.slice(ROWS / 4, ROWS / 4 + BASE_ROWS * ROW_WORDS)
  const reply = await peer.swap('ot-extension', message)
  heapWords.set(rows, ROWS / 4)
  asSender(seeds, reply)
  rows.set(heapWords.subarray(ROWS / 4, ROWS / 4 + rows.length))
  return [rows, reply.subarray(EXTENSION_BYTES)]
}

function asReceiver({ownTrees, session}: Seeds, corrections: Uint8Array): void {
  startStreams(session)
  ownTrees.forEach((leaves, tree) => {
    foldTree(tree, leaves, 0)
    if (tree > 0) corrections.set(view(SUM, PLANE_BYTES), (tree - 1) * PLANE_BYTES)
    else heap.copyWithin(CORRECTION, SUM, SUM + PLANE_BYTES)
  })
  // The lowest bit of Delta is 1, so the lowest plane may be c here and 0 at the sender.
  heap.copyWithin(PLANES, CORRECTION, CORRECTION + PLANE_BYTES)
  readRows(BLOCK)
}

function asSender({peerTrees, delta, session}: Seeds, corrections: Uint8Array): void {
  startStreams(session)
  peerTrees.forEach((leaves, tree) => {
    if (tree > 0) heap.set(corrections.subarray((tree - 1) * PLANE_BYTES, tree * PLANE_BYTES), CORRECTION)
    foldTree(tree, leaves, holeOf(delta, tree))
  })
  heap.fill(0, PLANES, PLANES + PLANE_BYTES)
  readRows(0)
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
function readRows(offset: number): void {
  kernels.transpose(ROWS + offset, 2 * BLOCK, 128 * 2 * BLOCK, PLANES, STRIDE, BLOCK, BASE_ROWS / 128)
}
