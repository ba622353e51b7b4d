/** Sealing to a party's public X25519 key, as a grant carries a table's schema key to its client. */
import {diffieHellman, generateKeyPairSync, type KeyObject} from 'node:crypto'
import {SealingKey} from '../../mpc/crypto/sealing-key.js'
import {InputError} from '../../base/errors.js'
import {rawPublicKey} from '../../base/raw-key.js'
import {publicKeyOf, toBytes, toText} from '../../base/document.js'

const X25519_BYTES = 32

/** Seals to the holder of an X25519 key (ECIES). It hides `plain`; only a signature around it says who sealed it. */
export function sealTo(recipient: string, plain: Uint8Array): Uint8Array {
  const {privateKey} = generateKeyPairSync('x25519')
  const ephemeral = publicTextOf(privateKey)
  const secret = agree(privateKey, recipient)
  if (!secret) throw new InputError("That card's sealing key is not a sound X25519 key.")
  return Buffer.concat([toBytes(ephemeral), new SealingKey(secret, 'box', ephemeral, recipient).seal(plain)])
}

export function openWith(privateKey: KeyObject, sealed: Uint8Array): Uint8Array | undefined {
  const ephemeral = toText(sealed.subarray(0, X25519_BYTES))
  const secret = agree(privateKey, ephemeral)
  return (
    secret && new SealingKey(secret, 'box', ephemeral, publicTextOf(privateKey)).open(sealed.subarray(X25519_BYTES))
  )
}

/** `undefined` for a key of the wrong length, or of small order, with which the secret would be known to all. */
function agree(privateKey: KeyObject, theirs: string): Uint8Array | undefined {
  try {
    return diffieHellman({privateKey, publicKey: publicKeyOf('X25519', theirs)})
  } catch {
    return undefined
  }
}

export const publicTextOf = (privateKey: KeyObject): string => toText(rawPublicKey(privateKey))
