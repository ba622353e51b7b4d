/** GCM's polynomial hash, which OpenSSL makes fast everywhere, as the universal hash of the OTs' consistency checks. */
import {createCipheriv} from 'node:crypto'

const NONCE = new Uint8Array(12)

/**
 * For blocks x_1 to x_n, the sum of x_i h^(n + 2 - i) in GF(2^128), plus a constant. The key, which is public, sets h, and
 * with n the constant. Two inputs that were fixed before the key collide with probability (n + 1) / 2^128.
 */
export function gmac(key: Uint8Array, blocks: Uint8Array): Int32Array {
  const cipher = createCipheriv('aes-128-gcm', key, NONCE).setAAD(blocks)
  cipher.final()
  return new Int32Array(new Uint8Array(cipher.getAuthTag()).buffer)
}
