/** Short strings of bytes, and SHA-256 on them, which is the random oracle of the OTs. */
import {createHash} from 'node:crypto'

export const DIGEST_BYTES = 32

/** Each purpose is an oracle of its own, and fixes the lengths of its parts. */
export function digestOf(purpose: string, ...parts: readonly (Uint8Array | Int32Array)[]): Uint8Array {
  const hash = createHash('sha256').update(`secure-skyline OT ${purpose}\0`)
  for (const part of parts) hash.update(part)
  return hash.digest()
}

/** Of two strings of one length, or of `a` and the start of `b`. */
export const xor = (a: Uint8Array, b: Uint8Array): Uint8Array => a.map((byte, i) => byte ^ b[i]!)

/** Cuts a message into parts of so many bytes each. */
export const partsOf = (message: Uint8Array, bytes: number): Uint8Array[] =>
  Array.from({length: message.length / bytes}, (_, i) => message.subarray(i * bytes, (i + 1) * bytes))
