/**
 * An all-but-one transfer of 2^d seeds from d ordinary ones, through a GGM tree.
 * At each level the owner offers the XOR of the left children and that of the right ones. The other side takes the one
 * off its secret path, and so rebuilds every leaf except the one where the path ends. Bit l of a leaf's index is its
 * turn at level l.
 */
import {hash} from 'node:crypto'
import {BLOCK} from '../kernels.js'
import {randomBytes} from '../random.js'

type Seed = Uint8Array

/** Grows a tree. `sums` holds two blocks a level, each encrypted under one key of that level's transfer. */
export function growTree(keys: readonly (readonly [Seed, Seed])[]): {leaves: Seed[]; sums: Uint8Array} {
  let nodes = [randomBytes(BLOCK)]
  const sums = keys.flatMap(([leftKey, rightKey]) => {
    const left = nodes.map(node => child(node, 0))
    const right = nodes.map(node => child(node, 1))
    nodes = [...left, ...right]
    return [left.reduce(xor, leftKey), right.reduce(xor, rightKey)]
  })
  return {leaves: nodes, sums: Buffer.concat(sums)}
}

/** The leaves of the peer's tree, without the one at `hole`. Key l was chosen by the opposite of bit l of `hole`. */
export function rebuildTree(hole: number, keys: readonly Seed[], sums: Uint8Array): (Seed | undefined)[] {
  let nodes: (Seed | undefined)[] = [undefined]
  keys.forEach((key, level) => {
    const sides = [0, 1].map(side => nodes.map(node => node && child(node, side)))
    const offPath = 1 - ((hole >> level) & 1)
    const sum = sums.subarray((2 * level + offPath) * BLOCK, (2 * level + offPath + 1) * BLOCK)
    const known = sides[offPath]!.filter(node => node !== undefined)
    sides[offPath]![hole % nodes.length] = known.reduce(xor, xor(sum, key))
    nodes = sides.flat()
  })
  return nodes
}

const SIDES = [0, 1].map(side => Buffer.from(`secure-skyline tree ${side} `))

function child(node: Seed, side: number): Seed {
  return hash('sha256', Buffer.concat([SIDES[side]!, node]), 'buffer').subarray(0, BLOCK)
}

const xor = (a: Seed, b: Seed): Seed => a.map((byte, i) => byte ^ b[i]!)
