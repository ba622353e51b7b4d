/** AES, in the two shapes that the protocols use: a keyed permutation of blocks, and a keystream. */
import {createCipheriv, type Cipher} from 'node:crypto'
import {setImmediate as nextTurn} from 'node:timers/promises'
import {heap, view, type Address} from './kernels.js'
import {addon} from './native.js'
import {release} from '../../base/release.js'

/** The size of call at which AES is cheapest: smaller ones pay for the call, and larger ones leave the cache. */
export const AES_CALL_BYTES = 32768

/** AES-128 on each block by itself. It keeps no state, so concurrent queries may share one. */
export class BlockCipher {
  readonly #key: Uint8Array
  #cipher: Cipher | undefined

  constructor(key: Uint8Array) {
    this.#key = key
  }

  encryptTo(target: Address, blocks: Uint8Array): void {
    if (addon) {
      addon.encrypt(view(target, blocks.length), blocks, this.#key)
      return
    }
    const output = (this.#cipher ??= createCipheriv('aes-128-ecb', this.#key, null)).update(blocks)
    heap.set(output, target)
    release(output)
  }
}

const SLICE_BYTES = 1 << 22

/** XORs into `data` the keystream of `xorKeystream` from a block on, at once. */
export function xorKeystreamAt(key: Uint8Array, block: number, data: Uint8Array): void {
  const counter = Buffer.alloc(16)
  counter.writeBigUInt64BE(BigInt(block), 8)
  const cipher = createCipheriv('aes-256-ctr', key, counter)
  for (let at = 0; at < data.length; at += AES_CALL_BYTES) {
    const output = cipher.update(data.subarray(at, at + AES_CALL_BYTES))
    data.set(output, at)
    release(output)
  }
}

/** XORs the AES-256-CTR keystream into `data`, in slices. The counter starts at zero, so a key serves one plaintext. */
export async function xorKeystream(key: Uint8Array, data: Uint8Array): Promise<Uint8Array> {
  const cipher = createCipheriv('aes-256-ctr', key, new Uint8Array(16))
  for (let at = 0; at < data.length; at += AES_CALL_BYTES) {
    if (at > 0 && at % SLICE_BYTES === 0) await nextTurn()
    const output = cipher.update(data.subarray(at, at + AES_CALL_BYTES))
    data.set(output, at)
    release(output)
  }
  return data
}
