/**
 * Ferret (Yang, Weng, Lan, Zhang and Wang): many correlated transfers from a base of few, in both directions at once.
 * A sender's block q and the receiver's t differ by Delta if the receiver's choice is 1. The lowest bit of Delta is 1 and
 * that of q is 0, so the lowest bit of t is the choice.
 *
 * Each row is a leaf of a tree plus ten rows of the base. The receiver learns every leaf of the sender's tree but one,
 * the hole, which it gets offset by Delta. So its choices are a codeword plus sparse noise: random, if LPN is hard.
 *
 * The trees are half-trees (Guo, Yang, Wang, Zhang, Xie, Zhang and Liu), whose every level sums to Delta. For each level
 * the sender offers the sum of the left children under the q of a base row. With its t, the receiver finds the sum of
 * the side that its choice names, and the way to the hole takes the other. No offer can change a choice.
 */
import {BLOCK} from '../kernels.js'
import type {OtKernels} from './kernels/contract.js'
import {BASE_ROWS, BATCH_GROUPS, DIMENSION, FIRST_MASK_ROW, GROUP_ROWS, GROUP_TREES} from './parameters.js'
import {LOT_GROUPS, MASK_ROWS, OUTPUT_GROUPS, ROW_WORDS, TREE_DEPTH} from './parameters.js'

/** An offer has a block for each level of each tree of a group. */
const OFFER_BLOCKS = TREE_DEPTH * GROUP_TREES
export const OFFER_WORDS = (OFFER_BLOCKS * BLOCK) / 4
export const ROOT_WORDS = OFFER_WORDS / TREE_DEPTH

/** A place that no leaf has: the sender's trees are whole. */
const NO_HOLE = 1 << TREE_DEPTH

const NO_OFFER = new Int32Array(OFFER_WORDS)
const NO_HOLES = new Int32Array(GROUP_TREES).fill(NO_HOLE)

export const isOutput = (group: number): boolean => group % BATCH_GROUPS < OUTPUT_GROUPS

/**
 * Goes through the groups in order, and builds each batch's base from the last groups of the one before. An instance
 * offers, or rebuilds, or expands. The first two run ahead of the third, and keep no rows.
 */
export class Ferret {
  readonly #kernels: OtKernels
  readonly #delta: Int32Array
  readonly #sums = new Int32Array(2 * OFFER_WORDS)
  readonly #holes = new Int32Array(2 * GROUP_TREES)
  readonly #leaves: Int32Array
  #base: Int32Array
  #spareBase: Int32Array | undefined
  #group = 0

  /** @param base is only read, so instances can share it */
  constructor(kernels: OtKernels, delta: Uint8Array, base: Int32Array) {
    this.#kernels = kernels
    this.#delta = new Int32Array(Uint8Array.from(delta).buffer)
    this.#base = base
    this.#leaves = kernels.allocate(GROUP_ROWS / 2)
  }

  /** The number of the next group. */
  get group(): number {
    return this.#group
  }

  /** A copy of the rows that mask the check of a lot which starts at the next group. */
  masks(): Int32Array {
    const first = FIRST_MASK_ROW + ((this.#group % BATCH_GROUPS) / LOT_GROUPS) * MASK_ROWS
    return this.#base.slice(first * ROW_WORDS, (first + MASK_ROWS) * ROW_WORDS)
  }

  /**
   * Grows the next group's trees from fresh roots, writes the offer for the peer, and returns the leaves, which last until
   * the next call. That needs nothing from the peer. The t of this instance's base mean nothing.
   */
  offer(offer: Int32Array, roots: Int32Array): Int32Array {
    const [keys, nodes] = [this.#treeKeys(), this.#leaves]
    for (let i = 0; i < OFFER_WORDS; i++) offer[i] = keys[2 * i - (i & 3)]!
    for (let i = 0; i < ROOT_WORDS; i++) {
      nodes[i] = roots[i]!
      nodes[ROOT_WORDS + i] = roots[i]! ^ this.#delta[i & 3]!
      offer[i]! ^= roots[i]!
    }
    this.#kernels.trees(nodes, offer, NO_HOLES, false)
    this.#pass(offer, NO_OFFER)
    return nodes
  }

  /** The same for the peer's offer: the leaves that this server receives. The q of this instance's base mean nothing. */
  rebuild(theirs: Int32Array): Int32Array {
    const [keys, nodes] = [this.#treeKeys(), this.#leaves]
    const [sums, holes] = [this.#sums.subarray(OFFER_WORDS), this.#holes.subarray(GROUP_TREES)]
    for (let i = 0; i < OFFER_WORDS; i++) sums[i] = theirs[i]! ^ keys[2 * i - (i & 3) + 4]!
    for (let tree = 0; tree < GROUP_TREES; tree++) holes[tree] = holeOf(keys, tree)
    // The receiver holds each node on the way to the hole offset by Delta, so its two top nodes are equal.
    for (let i = 0; i < ROOT_WORDS; i++) nodes[i] = nodes[ROOT_WORDS + i] = sums[i]!
    this.#kernels.trees(nodes, sums, holes, true)
    this.#pass(NO_OFFER, theirs)
    return nodes
  }

  /** Makes the rows of the next group from both servers' offers. */
  expand(rows: Int32Array, mine: Int32Array, theirs: Int32Array): void {
    const [keys, sums, holes] = [this.#treeKeys(), this.#sums, this.#holes]
    for (let i = 0; i < OFFER_WORDS; i++) {
      const q = 2 * i - (i & 3)
      sums[q] = mine[i]! ^ keys[q]!
      sums[q + 4] = theirs[i]! ^ keys[q + 4]!
    }
    for (let tree = 0; tree < GROUP_TREES; tree++) {
      holes[2 * tree] = NO_HOLE
      holes[2 * tree + 1] = holeOf(keys, tree)
    }
    const level = GROUP_TREES * ROW_WORDS
    for (let i = 0; i < level; i++) {
      rows[i] = sums[i]!
      rows[level + i] = sums[i]! ^ (i & 4 ? 0 : this.#delta[i & 3]!)
    }
    this.#kernels.trees(rows, sums, holes, true)
    this.#kernels.encode(rows, this.#base, this.#group++)
  }

  /** Like `expand`, for a group that is not an output. */
  renewBase(mine: Int32Array, theirs: Int32Array): void {
    const next = (this.#spareBase ??= this.#kernels.allocate(BASE_ROWS))
    const at = ((this.#group % BATCH_GROUPS) - OUTPUT_GROUPS) * GROUP_ROWS * ROW_WORDS
    this.expand(next.subarray(at, at + GROUP_ROWS * ROW_WORDS), mine, theirs)
    if (this.#group % BATCH_GROUPS > 0) return
    this.#spareBase = this.#group > BATCH_GROUPS ? this.#base : undefined
    this.#base = next
  }

  #pass(mine: Int32Array, theirs: Int32Array): void {
    if (isOutput(this.#group)) this.#group++
    else this.renewBase(mine, theirs)
  }

  /** The rows of the base that the next group's trees spend, level by level. */
  #treeKeys(): Int32Array {
    const first = DIMENSION + (this.#group % BATCH_GROUPS) * OFFER_BLOCKS
    return this.#base.subarray(first * ROW_WORDS, (first + OFFER_BLOCKS) * ROW_WORDS)
  }
}

function holeOf(keys: Int32Array, tree: number): number {
  let hole = 0
  for (let level = 0; level < TREE_DEPTH; level++) {
    hole |= (~keys[(level * GROUP_TREES + tree) * ROW_WORDS + 4]! & 1) << level
  }
  return hole
}
