/** A Paillier public key, with g = N + 1. Stored as a version byte and N. */
import {createHash} from 'node:crypto'
import {InputError} from '../../../base/errors.js'
import {bitLength, fromBytes, toBytes} from '../bigint.js'

const FORMAT_VERSION = 1

/** A key must hold a seed with room to spare, and its N^2 must be no more than OpenSSL works with. */
export const KEY_BITS = {least: 512, most: 4096} as const

export class PublicKey {
  readonly bits: number
  readonly id: string
  readonly ciphertextBytes: number

  constructor(readonly n: bigint) {
    this.bits = bitLength(n)
    if (this.bits < KEY_BITS.least || this.bits > KEY_BITS.most || n % 2n === 0n) {
      throw new InputError(`A Paillier modulus must be odd and have ${KEY_BITS.least} to ${KEY_BITS.most} bits.`)
    }
    this.id = createHash('sha256').update(this.toBytes()).digest('hex').slice(0, 32)
    this.ciphertextBytes = Math.ceil(this.bits / 4)
  }

  static fromBytes(bytes: Uint8Array): PublicKey {
    if (bytes[0] !== FORMAT_VERSION) throw new InputError('The Paillier public key is in an unknown format.')
    return new PublicKey(fromBytes(bytes.subarray(1)))
  }

  toBytes(): Uint8Array {
    return Uint8Array.of(FORMAT_VERSION, ...toBytes([this.n], Math.ceil(this.bits / 8)))
  }
}
