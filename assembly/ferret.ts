/** Ferret's loops. Trees grow side by side: node j of tree i is block `j * trees + i`. A row is two blocks, q and t. */

const TERMS: usize = 10
const DIMENSION: usize = 1 << 15

/** The halves (a, b) become (a xor b, a), high half first. Both this map and its sum with the identity are one to one. */
function sigma(block: v128): v128 {
  return v128.xor(v128.shuffle<i64>(block, block, 1, 0), v128.and(block, i64x2(0, -1)))
}

export function orthomorphism(target: usize, source: usize, blocks: usize): void {
  for (let at: usize = 0; at < blocks * 16; at += 16) v128.store(target + at, sigma(v128.load(source + at)))
}

/** With pi(sigma(x)) in `permuted`, gives each parent x its children, and adds each left one to its tree's sum. */
export function branch(nodes: usize, sums: usize, permuted: usize, parents: usize, trees: usize): void {
  const half = parents * trees * 16
  for (const end = nodes + half; nodes < end;) {
    for (let sum = sums; sum < sums + trees * 16; sum += 16, nodes += 16, permuted += 16) {
      const parent = v128.load(nodes)
      const left = v128.xor(v128.load(permuted), sigma(parent))
      v128.store(nodes, left)
      v128.store(nodes + half, v128.xor(parent, left))
      v128.store(sum, v128.xor(v128.load(sum), left))
    }
  }
}

/** XORs each tree's sum into both children of the parent whose place is the low bits of the tree's hole. */
export function mend(nodes: usize, sums: usize, holes: usize, parents: usize, trees: usize): void {
  const half = parents * trees * 16
  const lowBits = i32x4.splat(i32(parents - 1))
  for (let parent: usize = 0; parent < parents; parent++) {
    const place = i32x4.splat(i32(parent))
    for (let tree: usize = 0; tree < trees; tree++, nodes += 16) {
      const isOnPath = i32x4.eq(v128.and(v128.load32_splat(holes + 4 * tree), lowBits), place)
      const change = v128.and(v128.load(sums + 16 * tree), isOnPath)
      v128.store(nodes, v128.xor(v128.load(nodes), change))
      v128.store(nodes + half, v128.xor(v128.load(nodes + half), change))
    }
  }
}

/** The lowest bit of each leaf becomes 1 at its tree's hole, and 0 elsewhere. */
export function markHoles(nodes: usize, holes: usize, leaves: usize, trees: usize): void {
  for (let leaf: usize = 0; leaf < leaves; leaf++) {
    for (let tree: usize = 0; tree < trees; tree++, nodes += 16) {
      store<i32>(nodes, (load<i32>(nodes) & ~1) | i32(load<i32>(holes + 4 * tree) == i32(leaf)))
    }
  }
}

/** Adds 1 in GCM's field, which is the top bit of the first byte, to each leaf whose lowest bit is set. */
export function addOneAtHoles(leaves: usize, count: usize): void {
  for (const end = leaves + count * 16; leaves < end; leaves += 16) {
    const first = load<u8>(leaves)
    store<u8>(leaves, first ^ (first << 7))
  }
}

/** XORs into each row the ten rows of `secret` that its 16-bit `picks` name, even and odd in turn. They are public. */
export function encode(rows: usize, secret: usize, picks: usize, count: usize): void {
  for (const end = rows + count * 32; rows < end; rows += 32) {
    let q = v128.load(rows)
    let t = v128.load(rows, 16)
    for (const last = picks + 2 * TERMS; picks < last; picks += 4) {
      const a = secret + 32 * (usize(load<u16>(picks)) & (DIMENSION - 2))
      const b = secret + 32 * ((usize(load<u16>(picks, 2)) & (DIMENSION - 2)) | 1)
      q = v128.xor(q, v128.xor(v128.load(a), v128.load(b)))
      t = v128.xor(t, v128.xor(v128.load(a, 16), v128.load(b, 16)))
    }
    v128.store(rows, q)
    v128.store(rows, t, 16)
  }
}

/** Writes three lists of blocks, `stride` apart: q, q xor Delta and t. The lowest bits of t go to `choices`. */
export function unzip(lists: usize, stride: usize, choices: usize, rows: usize, delta: usize, count: usize): void {
  const offset = v128.load(delta)
  for (const end = choices + count / 8; choices < end; choices++) {
    let byte = 0
    for (let bit = 0; bit < 8; bit++, rows += 32, lists += 16) {
      const q = v128.load(rows)
      v128.store(lists, q)
      v128.store(lists + stride, v128.xor(q, offset))
      v128.store(lists + 2 * stride, v128.load(rows, 16))
      byte |= (load<i32>(rows, 16) & 1) << bit
    }
    store<u8>(choices, byte)
  }
}
