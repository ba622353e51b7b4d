/** The hot loops, in WebAssembly SIMD. Arguments are byte addresses and byte counts, all multiples of 16. */

export function xorInto(target: usize, source: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    v128.store(target + at, v128.xor(v128.load(target + at), v128.load(source + at)))
  }
}
