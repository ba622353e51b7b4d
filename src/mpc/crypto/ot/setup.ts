/** What two server processes set up once and keep in memory. */
import type {Wire} from '../../../net/channel/wire.js'
import {BlockCipher} from '../aes.js'
import {BLOCK} from '../kernels.js'
import {Peer, type ServerRole} from '../peer.js'
import {randomBytes} from '../random.js'
import {baseOts} from './base.js'
import type {Correlations} from './correlations.js'
import {growTree, rebuildTree} from './punctured-tree.js'
import {holeOf, TREE_DEPTH, TREES, type Seeds} from './seeds.js'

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
