/** The inner loops of oblivious transfer. They are written twice, in WebAssembly and in C, and agree bit for bit. */

/** What one task's kernels work under. The three AES keys are public. */
export interface OtKeys {
  readonly treeKey: Uint8Array
  readonly codeKey: Uint8Array
  readonly hashKey: Uint8Array
  readonly delta: Uint8Array
  readonly session: number
  /** The direction of the transfers that this server sends. */
  readonly outward: 0 | 1
}

/** Neighbouring rows of one group, a multiple of 128. A transfer's name is its place, group, direction and session. */
export interface Run {
  readonly rows: Int32Array
  readonly first: number
  readonly group: number
}

/** Pads end to end, one for each pair of transfers. The three lists share one buffer. */
export interface LongPads {
  /** As receiver: a choice bit for each transfer, and the pad that it chose. */
  readonly choices: Uint8Array
  readonly chosen: Uint8Array
  /** As sender: pad 0, and pad 0 xor pad 1. */
  readonly zero: Uint8Array
  readonly mask: Uint8Array
}

/** Pads in bit planes: plane u holds bit u of every pair's pads. */
export interface SlicedPads {
  readonly choices: Uint8Array
  /** The chosen pad xor pad 0, which is all that a gate needs of the two. */
  readonly base: Uint8Array
  readonly mask: Uint8Array
}

/**
 * Block j of a transfer's pad is H(key, name xor j), where H(x, i) = pi(pi(x) xor i) xor pi(x) and pi is AES under the
 * hash key. That H is tweakable correlation robust (Guo, Katz, Wang and Yu): pads of different names are unrelated, even
 * if a cheating receiver has picked the keys. Nobody but the sender picks a tree's nodes, so the trees' hash is their
 * circular one with no tweak, pi(sigma(x)) xor sigma(x), under the tree key.
 */
export interface OtKernels {
  /** Zeroed memory for `count` rows, placed as the kernels like it. */
  allocate(count: number): Int32Array

  /**
   * Grows a tree for each entry of `holes` from its top level, which is given, to its leaves. Node j of every tree comes
   * before node j + 1 of any. At level l, node x has the children H(x) in its own place and x xor H(x) 2^l places on.
   *
   * Below the top, the sum of each level's left children is XORed into `sums`. If `mends`, that result is XORed into
   * both children of the node on the way to the hole. At the end, a leaf's lowest bit says whether it is the hole.
   * It takes a group's trees in one direction, or if it `mends`, in both.
   */
  trees(nodes: Int32Array, sums: Int32Array, holes: Int32Array, mends: boolean): void

  /**
   * For a group's leaves in one direction, XORs into `sums` two blocks: their `gmac` under `key`, and the sum of the
   * coefficients that the holes have in it.
   */
  digest(sums: Int32Array, leaves: Int32Array, key: Uint8Array): void

  /**
   * XORs into each row of a group ten rows of the base, which the code's key and the group's number pick. Five have even
   * places and five odd ones, so they never all cancel, which would leave a choice with nothing but its noise.
   */
  encode(rows: Int32Array, base: Int32Array, group: number): void

  /** Hashes the first `count` rows of the run to pads of `blocks` blocks, which go to `pads` from pair `at` on. */
  long(run: Run, count: number, blocks: number, pads: LongPads, at: number): void

  /** Hashes the run to pads of `bits` bits, which go to `pads` from lane `at` on. */
  sliced(run: Run, bits: number, pads: SlicedPads, at: number): void
}
