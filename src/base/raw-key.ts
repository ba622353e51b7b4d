import {createPublicKey, type KeyObject} from 'node:crypto'

/** The 32 bytes of an Ed25519 or X25519 public key, which end its SPKI form (RFC 8410). Either key of the pair will do. */
export function rawPublicKey(key: KeyObject): Buffer {
  const publicKey = key.type === 'public' ? key : createPublicKey(key)
  return publicKey.export({type: 'spki', format: 'der'}).subarray(-32)
}
