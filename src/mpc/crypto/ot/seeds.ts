/**
 * The seeds of SoftSpoken OT extension, in both directions (Roy, "SoftSpokenOT", with k = 4 and the repetition code).
 * A server knows all 16 leaves of each of its own 32 trees, and 15 of each of the peer's. The places of the missing
 * leaves, four bits a tree, are its offset Delta, of which 127 bits are secret: Ferret needs the lowest to be 1.
 */
import {BlockCipher} from '../aes.js'
import {BLOCK} from '../kernels.js'
import type {Peer} from '../peer.js'
import {randomBytes} from '../random.js'
import {baseOts} from './base.js'
import {digestOf, partsOf} from './bytes.js'
import {growTree, rebuildTree, TREE_PROOF_BYTES} from './punctured-tree.js'

export const TREE_DEPTH = 4
export const TREES = 128 / TREE_DEPTH

export interface Seeds {
  /** Public, and the same at both servers. */
  readonly name: Uint8Array
  readonly delta: Uint8Array
  readonly ownTrees: readonly (readonly BlockCipher[])[]
  /** Leaf x of a tree stands at `x xor hole`, so the missing one comes first. */
  readonly peerTrees: readonly (readonly (BlockCipher | undefined)[])[]
}

export const holeOf = (delta: Uint8Array, tree: number): number => (delta[tree >> 1]! >> (4 * (tree & 1))) & 15

/** Takes the three exchanges of the base OTs. */
export async function newSeeds(peer: Peer): Promise<Seeds> {
  const delta = randomBytes(BLOCK)
  delta[0]! |= 1
  const offPath = Array.from({length: 128}, (_, bit) => 1 - ((delta[bit >> 3]! >> (bit & 7)) & 1))
  const grown = Array.from({length: TREES}, () => growTree(TREE_DEPTH))
  const [offers, mine] = [grown.flatMap(({sums}) => sums), Buffer.concat(grown.map(({proof}) => proof))]
  const {reply, sent} = peer.swapAhead('base-ot-trees', mine)
  const [theirs, sums] = await Promise.all([reply, baseOts(peer, offers, offPath), sent])

  const rebuilt = partsOf(theirs, TREE_PROOF_BYTES).map((proof, tree) =>
    rebuildTree(holeOf(delta, tree), sums.slice(tree * TREE_DEPTH, (tree + 1) * TREE_DEPTH), proof),
  )
  if (!rebuilt.every(({isProven}) => isProven)) throw peer.cheated('the check of the seeds of the OTs')
  return {
    name: digestOf('seeds', ...(peer.role === 'c1' ? [mine, theirs] : [theirs, mine])),
    delta,
    ownTrees: grown.map(({seeds}) => seeds.map(seed => new BlockCipher(seed))),
    peerTrees: rebuilt.map(({seeds}, tree) =>
      seeds.map((_, place) => seeds[place ^ holeOf(delta, tree)]).map(seed => seed && new BlockCipher(seed)),
    ),
  }
}
