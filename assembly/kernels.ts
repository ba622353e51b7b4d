/**
 * The hot loops, in WebAssembly SIMD. A block is 16 bytes. Pointers and strides are in bytes, and no kernel branches on
 * or indexes by a secret. Each has a plain twin in test/mpc/crypto/kernel-twins.ts, which says what it computes.
 */

export {addOneAtHoles, branch, encode, markHoles, mend, orthomorphism, unzip} from './ferret'
export {transpose} from './transpose'

/** `target ^= source` */
export function xorInto(target: usize, source: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    v128.store(target + at, v128.xor(v128.load(target + at), v128.load(source + at)))
  }
}

/** Writes the blocks whose four words are `(0, first + i, batch, session)`. */
export function number(target: usize, count: usize, first: i32, batch: i32, session: i32): void {
  let block = i32x4(0, first, batch, session)
  for (const end = target + count * 16; target < end; target += 16) {
    v128.store(target, block)
    block = i32x4.add(block, i32x4(0, 1, 0, 0))
  }
}

/** Block j of row i becomes `keys[i] ^ names[i] ^ (first + j)`. */
export function tweak(target: usize, keys: usize, names: usize, rows: usize, blocks: usize, first: i32): void {
  for (let row: usize = 0; row < rows; row++) {
    const named = v128.xor(v128.load(keys + row * 16), v128.load(names + row * 16))
    let index = i32x4(first, 0, 0, 0)
    for (const end = target + blocks * 16; target < end; target += 16) {
      v128.store(target, v128.xor(named, index))
      index = i32x4.add(index, i32x4(1, 0, 0, 0))
    }
  }
}

/** XORs `keys[i]` into every block of row i. */
export function addKeys(target: usize, keys: usize, rows: usize, blocks: usize): void {
  for (let row: usize = 0; row < rows; row++) {
    const key = v128.load(keys + row * 16)
    for (const end = target + blocks * 16; target < end; target += 16)
      v128.store(target, v128.xor(v128.load(target), key))
  }
}

/**
 * SoftSpoken's small-field VOLE over 16 streams. Plane j is the XOR of the streams whose index has bit j set, and of
 * `correction` if `delta` has. `sum` is the XOR of all 16 and of `correction`.
 */
export function fold(
  planes: usize,
  sum: usize,
  streams: usize,
  correction: usize,
  delta: i32,
  stride: usize,
  bytes: usize,
): void {
  const delta0 = i32x4.splat(-(delta & 1))
  const delta1 = i32x4.splat(-((delta >> 1) & 1))
  const delta2 = i32x4.splat(-((delta >> 2) & 1))
  const delta3 = i32x4.splat(-((delta >> 3) & 1))
  for (let at: usize = 0; at < bytes; at += 16) {
    const fix = v128.load(correction + at)
    let plane0 = v128.and(fix, delta0)
    let plane1 = v128.and(fix, delta1)
    // Sums of streams 4i to 4i + 3, newest last.
    let quad0 = fix
    let quad1 = fix
    let quad2 = fix
    let quad3 = fix
    for (let from = streams + at, end = from + 16 * stride; from < end; from += 4 * stride) {
      const last = v128.load(from + 3 * stride)
      const odd = v128.xor(v128.load(from + stride), last)
      const third = v128.load(from + 2 * stride)
      plane0 = v128.xor(plane0, odd)
      plane1 = v128.xor(plane1, v128.xor(third, last))
      quad0 = quad1
      quad1 = quad2
      quad2 = quad3
      quad3 = v128.xor(v128.xor(v128.load(from), third), odd)
    }
    const upper = v128.xor(quad2, quad3)
    v128.store(planes + at, plane0)
    v128.store(planes + stride + at, plane1)
    v128.store(planes + 2 * stride + at, v128.xor(v128.xor(quad1, quad3), v128.and(fix, delta2)))
    v128.store(planes + 3 * stride + at, v128.xor(upper, v128.and(fix, delta3)))
    v128.store(sum + at, v128.xor(v128.xor(quad0, quad1), v128.xor(upper, fix)))
  }
}

/** Clears 256 buckets of `bytes` each, and XORs each row into the one that its public coefficient names. */
export function addToBuckets(
  buckets: usize,
  rows: usize,
  rowStride: usize,
  coefficients: usize,
  coefficientStride: usize,
  count: usize,
  bytes: usize,
): void {
  memory.fill(buckets, 0, 256 * bytes)
  for (; count > 0; count--, rows += rowStride, coefficients += coefficientStride) {
    inline.always(xorInto(buckets + usize(load<u8>(coefficients)) * bytes, rows, bytes))
  }
}

/** Line j becomes the XOR of the buckets whose index has bit j set. Each upper half is folded into the lower. */
export function sumBuckets(lines: usize, buckets: usize, bytes: usize): void {
  memory.fill(lines, 0, 8 * bytes)
  for (let bit: isize = 7; bit >= 0; bit--) {
    const half = bytes << usize(bit)
    for (let at = half; at < 2 * half; at += bytes) {
      inline.always(xorInto(lines + usize(bit) * bytes, buckets + at, bytes))
    }
    xorInto(buckets, buckets + half, half)
  }
}

function parity(block: v128): u64 {
  return popcnt<u64>(i64x2.extract_lane(block, 0) ^ i64x2.extract_lane(block, 1)) & 1
}

/** Writes 64 bits. Bit i is the inner product of `vector` with the coins from block i on. */
export function sketch(target: usize, vector: usize, coins: usize, bytes: usize): void {
  let bits: u64 = 0
  for (let i: usize = 0; i < 64; i += 4) {
    let a = i32x4.splat(0)
    let b = a
    let c = a
    let d = a
    for (let at: usize = 0; at < bytes; at += 16) {
      const block = v128.load(vector + at)
      const from = coins + i * 16 + at
      a = v128.xor(a, v128.and(block, v128.load(from)))
      b = v128.xor(b, v128.and(block, v128.load(from, 16)))
      c = v128.xor(c, v128.and(block, v128.load(from, 32)))
      d = v128.xor(d, v128.and(block, v128.load(from, 48)))
    }
    bits |= (parity(a) | (parity(b) << 1) | (parity(c) << 2) | (parity(d) << 3)) << u64(i)
  }
  store<u64>(target, bits)
}
