/**
 * AES-128-GCM for one direction of a channel, keyed and numbered as the records of TLS 1.3 are (RFC 8446, sections 5.3
 * and 7.2). The packet's number is in its nonce, so one that is lost, repeated or moved fails to open.
 */
import {createCipheriv, createDecipheriv, createSecretKey, hkdfSync, type KeyObject} from 'node:crypto'

export const [SECRET_BYTES, TAG_BYTES] = [32, 16]
const [KEY_BYTES, NONCE_BYTES] = [16, 12]

/** At most 2^28 blocks under one key, far below the 2^34.5 that section 5.5 allows. The servers' channel lives for months. */
export const PACKETS_PER_KEY = 2 ** 14

export class PacketCipher {
  #keys: Keys
  #count = 0

  constructor(secret: Buffer) {
    this.#keys = keysFrom(secret)
  }

  seal(plaintext: Uint8Array): {ciphertext: Buffer; tag: Buffer} {
    const cipher = createCipheriv('aes-128-gcm', ...this.#next())
    const ciphertext = cipher.update(plaintext)
    cipher.final()
    return {ciphertext, tag: cipher.getAuthTag()}
  }

  /** `undefined` unless it is the next packet that the peer sealed. */
  open(ciphertext: Uint8Array, tag: Uint8Array): Buffer | undefined {
    const decipher = createDecipheriv('aes-128-gcm', ...this.#next()).setAuthTag(tag)
    const plaintext = decipher.update(ciphertext)
    try {
      decipher.final()
      return plaintext
    } catch {
      return undefined
    }
  }

  #next(): [key: KeyObject, nonce: Buffer] {
    if (this.#count === PACKETS_PER_KEY) [this.#keys, this.#count] = [keysFrom(this.#keys.nextSecret), 0]
    const {key, iv} = this.#keys
    const nonce = Buffer.from(iv)
    nonce.writeUInt16BE(iv.readUInt16BE(NONCE_BYTES - 2) ^ this.#count++, NONCE_BYTES - 2)
    return [key, nonce]
  }
}

interface Keys {
  key: KeyObject
  iv: Buffer
  nextSecret: Buffer
}

function keysFrom(secret: Buffer): Keys {
  const bytes = Buffer.from(hkdfSync('sha256', secret, '', 'skyline/packets', KEY_BYTES + NONCE_BYTES + SECRET_BYTES))
  return {
    key: createSecretKey(bytes.subarray(0, KEY_BYTES)),
    iv: bytes.subarray(KEY_BYTES, KEY_BYTES + NONCE_BYTES),
    nextSecret: bytes.subarray(-SECRET_BYTES),
  }
}
