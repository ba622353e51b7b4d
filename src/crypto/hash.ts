/**
 * The tweakable, correlation-robust hash H(x, i) = pi(pi(x) xor i) xor pi(x), where pi is AES under a public key
 * (Guo, Katz, Wang and Yu, "Efficient and Secure Multiparty Computation from Fixed-Key Block Ciphers").
 * It stretches a 16-byte key to a pad of any length: block j of the pad is H(key, name xor j).
 */
import {createHash} from 'node:crypto'
import {AES_CALL_BYTES, BlockCipher} from './aes.js'
import {BLOCK, kernels, reserve, view, type Address} from './kernels.js'

/** The most keys in one call. */
export const HASH_KEYS = AES_CALL_BYTES / BLOCK

const PERMUTED = reserve(AES_CALL_BYTES)

export class TweakableHash {
  readonly #pi: BlockCipher

  /** @param key an AES key, or the name of a purpose: hashes with different purposes are independent */
  constructor(key: Uint8Array | string) {
    const named = (purpose: string) => createHash('sha256').update(`secure-skyline ${purpose}`).digest()
    this.#pi = new BlockCipher(typeof key === 'string' ? named(key).subarray(0, BLOCK) : key)
  }

  /**
   * Writes a pad of `blocks` blocks for each key, end to end.
   * @param names a block for each key, whose first word is zero: that word counts the pad's blocks
   */
  stretchTo(target: Address, keys: Uint8Array, names: Address, blocks: number): void {
    const count = keys.length / BLOCK
    this.#pi.encryptTo(PERMUTED, keys)
    const keysPerCall = Math.max(1, Math.floor(HASH_KEYS / blocks))
    for (let key = 0; key < count; key += keysPerCall) {
      const rows = Math.min(keysPerCall, count - key)
      for (let first = 0; first < blocks; first += HASH_KEYS) {
        const length = Math.min(HASH_KEYS, blocks - first)
        const at = target + (key * blocks + first) * BLOCK
        kernels.tweak(at, PERMUTED + key * BLOCK, names + key * BLOCK, rows, length, first)
        this.#pi.encryptTo(at, view(at, rows * length * BLOCK))
        if (length === 1) kernels.xorInto(at, PERMUTED + key * BLOCK, rows * BLOCK)
        else kernels.xorAlongRows(at, PERMUTED + key * BLOCK, rows, length)
      }
    }
  }
}
