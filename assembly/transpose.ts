/** Bit-matrix transposition in tiles of 128 x 128: first the bits within each byte, then the bytes. */

/** Working space, below the memory that the callers share out. */
const BITS_TURNED: usize = 1024
const BYTES_HALF_TURNED: usize = 3072

/** The bits to trade between `upper`, where `mask` is clear, and `lower`, where it is set. */
function difference(upper: v128, lower: v128, shift: i32, mask: v128): v128 {
  return v128.and(v128.xor(i64x2.shr_u(upper, shift), lower), mask)
}

/** Transposes the 8 x 8 bit matrix in each byte column of eight rows. Result b goes to `target + 256 * b`. */
function turnBits(target: usize, source: usize, stride: usize): void {
  let r0 = v128.load(source)
  let r1 = v128.load(source + stride)
  let r2 = v128.load(source + 2 * stride)
  let r3 = v128.load(source + 3 * stride)
  let r4 = v128.load(source + 4 * stride)
  let r5 = v128.load(source + 5 * stride)
  let r6 = v128.load(source + 6 * stride)
  let r7 = v128.load(source + 7 * stride)
  // Each pass trades between rows i and i + 4, then renames the rows so that the next pass finds its pairs there.
  for (let shift = 4, pattern: i8 = 0x0f; shift > 0; shift >>= 1, pattern ^= pattern << i8(shift)) {
    const mask = i8x16.splat(pattern)
    const d0 = difference(r0, r4, shift, mask)
    const d1 = difference(r1, r5, shift, mask)
    const d2 = difference(r2, r6, shift, mask)
    const d3 = difference(r3, r7, shift, mask)
    const upper1 = v128.xor(r1, i64x2.shl(d1, shift))
    const upper2 = v128.xor(r2, i64x2.shl(d2, shift))
    const upper3 = v128.xor(r3, i64x2.shl(d3, shift))
    r0 = v128.xor(r0, i64x2.shl(d0, shift))
    r1 = v128.xor(r4, d0)
    r3 = v128.xor(r5, d1)
    r5 = v128.xor(r6, d2)
    r7 = v128.xor(r7, d3)
    r2 = upper1
    r4 = upper2
    r6 = upper3
  }
  v128.store(target, r0)
  v128.store(target, r1, 256)
  v128.store(target, r2, 512)
  v128.store(target, r3, 768)
  v128.store(target, r4, 1024)
  v128.store(target, r5, 1280)
  v128.store(target, r6, 1536)
  v128.store(target, r7, 1792)
}

function low(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23)
}

function high(a: v128, b: v128): v128 {
  return i8x16.shuffle(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31)
}

/** Two perfect shuffles of the bytes of 16 blocks. Four of them transpose a 16 x 16 byte matrix. */
function halfTurnBytes(target: usize, stride: usize, source: usize): void {
  for (const end = source + 64; source < end; source += 16, target += 4 * stride) {
    const a = v128.load(source)
    const b = v128.load(source, 64)
    const c = v128.load(source, 128)
    const d = v128.load(source, 192)
    const lowAC = low(a, c)
    const lowBD = low(b, d)
    const highAC = high(a, c)
    const highBD = high(b, d)
    v128.store(target, low(lowAC, lowBD))
    v128.store(target + stride, high(lowAC, lowBD))
    v128.store(target + 2 * stride, low(highAC, highBD))
    v128.store(target + 3 * stride, high(highAC, highBD))
  }
}

/** Row r of tile t lies at `pointer + r * row + t * tile`, in the source and in the target. */
export function transpose(
  target: usize,
  targetRow: usize,
  targetTile: usize,
  source: usize,
  sourceRow: usize,
  sourceTile: usize,
  tiles: usize,
): void {
  for (; tiles > 0; tiles--, source += sourceTile, target += targetTile) {
    for (let group: usize = 0; group < 16; group++) {
      inline.always(turnBits(BITS_TURNED + 16 * group, source + 8 * group * sourceRow, sourceRow))
    }
    for (let bit: usize = 0; bit < 8; bit++) {
      inline.always(halfTurnBytes(BYTES_HALF_TURNED, 16, BITS_TURNED + 256 * bit))
      inline.always(halfTurnBytes(target + bit * targetRow, 8 * targetRow, BYTES_HALF_TURNED))
    }
  }
}
