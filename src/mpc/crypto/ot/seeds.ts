/**
 * The seeds of SoftSpoken OT extension, in both directions (Roy, "SoftSpokenOT", with k = 4 and the repetition code).
 * A server knows all 16 leaves of each of its own 32 trees, and 15 of each of the peer's. The places of the missing
 * leaves, four bits a tree, are its offset Delta, of which 127 bits are secret: Ferret needs the lowest to be 1.
 */
import type {BlockCipher} from '../aes.js'

export const TREE_DEPTH = 4
export const TREES = 128 / TREE_DEPTH

/** Only the session's own number sets its streams apart from those of every other session on the link. */
export interface Seeds {
  readonly session: number
  readonly delta: Uint8Array
  readonly ownTrees: readonly (readonly BlockCipher[])[]
  /** Leaf x of a tree stands at `x xor hole`, so the missing one comes first. */
  readonly peerTrees: readonly (readonly (BlockCipher | undefined)[])[]
}

export const holeOf = (delta: Uint8Array, tree: number): number => (delta[tree >> 1]! >> (4 * (tree & 1))) & 15
