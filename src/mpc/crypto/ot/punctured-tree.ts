/**
 * An all-but-one transfer of 2^d seeds from d ordinary ones, through a GGM tree.
 * At each level the owner offers the XOR of the left children and that of the right ones. The other side takes the one
 * off its secret path, and so rebuilds every leaf except the one where the path ends. Bit l of a leaf's index is its
 * turn at level l.
 *
 * A false sum would make the seeds depend on the path. So each leaf gives a seed and a tag, and the owner proves its tree
 * by the XOR of all tags and their hash (Roy, "SoftSpokenOT", after Boyle and others). The other side finds the missing tag
 * from the first, and compares the second. All paths that pass then lead to the same seeds.
 */
import {hash, timingSafeEqual} from 'node:crypto'
import {BLOCK} from '../kernels.js'
import {randomBytes} from '../random.js'
import type {Pair} from './base.js'
import {DIGEST_BYTES, digestOf, xor} from './bytes.js'

type Seed = Uint8Array

/** A tag is twice as long as a leaf, so that the owner can find no two leaves with one tag. */
const TAG_BYTES = 2 * BLOCK
export const TREE_PROOF_BYTES = TAG_BYTES + DIGEST_BYTES

export function growTree(depth: number): {seeds: Seed[]; sums: Pair[]; proof: Uint8Array} {
  let nodes = [randomBytes(BLOCK)]
  const sums = Array.from({length: depth}, (): Pair => {
    const [left, right] = [nodes.map(node => child(node, 0)), nodes.map(node => child(node, 1))]
    nodes = [...left, ...right]
    return [left.reduce(xor), right.reduce(xor)]
  })
  const tags = nodes.map(tagOf)
  return {seeds: nodes.map(seedOf), sums, proof: Buffer.concat([tags.reduce(xor), digestOf('tree proof', ...tags)])}
}

/** The seeds of the peer's tree, without the one at `hole`. Sum l is of the side opposite to bit l of `hole`. */
export function rebuildTree(hole: number, sums: readonly Seed[], proof: Uint8Array) {
  let nodes: (Seed | undefined)[] = [undefined]
  sums.forEach((sum, level) => {
    const sides = [0, 1].map(side => nodes.map(node => node && child(node, side)))
    const offPath = sides[1 - ((hole >> level) & 1)]!
    offPath[hole % nodes.length] = sumOfKnown(offPath, sum)
    nodes = sides.flat()
  })
  const known = nodes.map(node => node && tagOf(node))
  const tags = known.map(tag => tag ?? sumOfKnown(known, proof.subarray(0, TAG_BYTES)))
  return {
    seeds: nodes.map(node => node && seedOf(node)),
    isProven: timingSafeEqual(digestOf('tree proof', ...tags), proof.subarray(TAG_BYTES)),
  }
}

const sumOfKnown = (parts: readonly (Uint8Array | undefined)[], start: Uint8Array) =>
  parts.filter(part => part !== undefined).reduce(xor, start)

/** A set-up makes thousands of these, so each is one call. */
const derive = (purpose: string, bytes: number) => {
  const prefix = Buffer.from(`secure-skyline OT tree ${purpose}\0`)
  return (node: Seed): Seed => hash('sha256', Buffer.concat([prefix, node]), 'buffer').subarray(0, bytes)
}

const [SIDES, seedOf, tagOf] = [
  [derive('left', BLOCK), derive('right', BLOCK)],
  derive('seed', BLOCK),
  derive('tag', TAG_BYTES),
]
const child = (node: Seed, side: number): Seed => SIDES[side]!(node)
