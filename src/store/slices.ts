/** Views of `bytes`, each after its offset, so that long work on a blob can pause between them. */
export function* slices(bytes: Uint8Array, length: number): Generator<[at: number, slice: Uint8Array]> {
  for (let at = 0; at < bytes.length; at += length) yield [at, bytes.subarray(at, at + length)]
}
