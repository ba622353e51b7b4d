/**
 * What two server processes set up once and keep in memory: the seeds of SoftSpoken OT extension, in both directions
 * (Roy, "SoftSpokenOT", semi-honest, with k = 4 and the repetition code).
 * A server knows all 16 leaves of each of its own 32 trees, and 15 of each of the peer's. The places of the missing
 * leaves, four bits a tree, are its offset Delta, of which 127 bits are secret: Ferret needs the lowest to be 1.
 */
import type {Wire} from '../../../net/channel/wire.js'
import {BlockCipher} from '../aes.js'
import {BLOCK} from '../kernels.js'
import {Peer, type ServerRole} from '../peer.js'
import {randomBytes} from '../random.js'
import {baseOts} from './base.js'
import type {Correlations} from './correlations.js'
import {growTree, rebuildTree} from './punctured-tree.js'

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

/** Transfers that were made before their task began, and its account of the traffic that they spare it. */
export interface MadeAhead {
  readonly correlations: Correlations
  readonly spared: {messages: number; bytes: number}
}

export class OtSetup {
  readonly #seeds: Omit<Seeds, 'session'>
  readonly #used: Set<number>
  #ahead: MadeAhead | undefined

  private constructor(seeds: Omit<Seeds, 'session'>, used = new Set<number>(), ahead?: MadeAhead) {
    this.#seeds = seeds
    this.#used = used
    this.#ahead = ahead
  }

  /** Runs the base OTs, in three exchanges. */
  static async open(wire: Wire, role: ServerRole): Promise<OtSetup> {
    const peer = new Peer(wire, role)
    const delta = randomBytes(BLOCK)
    delta[0]! |= 1
    const offPath = Array.from({length: 128}, (_, bit) => 1 - ((delta[bit >> 3]! >> (bit & 7)) & 1))
    const {offered, chosen} = await baseOts(peer, offPath)

    const keysOf = <Key>(keys: readonly Key[], tree: number) => keys.slice(tree * TREE_DEPTH, (tree + 1) * TREE_DEPTH)
    const grown = Array.from({length: TREES}, (_, tree) => growTree(keysOf(offered, tree)))
    const sums = await peer.swap('base-ot-trees', Buffer.concat(grown.map(tree => tree.sums)))

    const peerTrees = grown.map((_, tree) => {
      const hole = holeOf(delta, tree)
      const leaves = rebuildTree(hole, keysOf(chosen, tree), sums.subarray((tree * sums.length) / TREES))
      return leaves.map((_, place) => leaves[place ^ hole]).map(leaf => leaf && new BlockCipher(leaf))
    })
    const ownTrees = grown.map(({leaves}) => leaves.map(leaf => new BlockCipher(leaf)))
    return new OtSetup({delta, ownTrees, peerTrees})
  }

  /** The seeds for one session. Each server checks for itself that a number never serves twice. */
  claim(session: number): Seeds {
    if (session !== session >>> 0 || this.#used.has(session)) {
      throw new RangeError(`Session ${session} is not free on this link`)
    }
    this.#used.add(session)
    return {...this.#seeds, session}
  }

  /** The same set-up, for a task that finds transfers made. */
  with(ahead: MadeAhead): OtSetup {
    return new OtSetup(this.#seeds, this.#used, ahead)
  }

  /** Only the first caller gets them. */
  takeAhead(): MadeAhead | undefined {
    const ahead = this.#ahead
    this.#ahead = undefined
    return ahead
  }
}
