/** Authenticated encryption for what rests or travels outside a channel: tickets, schemas, seeds and halves of results. */
import {
  createCipheriv,
  createDecipheriv,
  createPublicKey,
  diffieHellman,
  generateKeyPairSync,
  hkdfSync,
  randomBytes,
  type KeyObject,
} from 'node:crypto'
import {InputError} from '../errors.js'
import {canonical, publicKeyOf, toBytes, toText} from './document.js'

const VERSION = 1
const SALT_BYTES = 32
const TAG_BYTES = 16
const X25519_BYTES = 32

export const KEY_BYTES = 32
export const SEAL_OVERHEAD = 1 + SALT_BYTES + TAG_BYTES

/**
 * AES-256-GCM under a key of its own for each message, drawn by HKDF from a random salt and the context. Replicas can
 * thus share one secret for good, with no counter between them and no bound on their messages.
 */
export class SealingKey {
  readonly #secret: Uint8Array
  readonly #context: readonly string[]

  /** @param context what the key is for. A message opens only under the same secret and context. */
  constructor(secret: Uint8Array, ...context: string[]) {
    this.#secret = secret
    this.#context = context
  }

  seal(plain: Uint8Array): Uint8Array {
    const salt = randomBytes(SALT_BYTES)
    const cipher = createCipheriv('aes-256-gcm', ...this.#keyAndNonce(salt))
    return Buffer.concat([Buffer.of(VERSION), salt, cipher.update(plain), cipher.final(), cipher.getAuthTag()])
  }

  /** `undefined` unless this key sealed exactly these bytes. */
  open(sealed: Uint8Array): Uint8Array | undefined {
    if (sealed.length < SEAL_OVERHEAD || sealed[0] !== VERSION) return undefined
    const decipher = createDecipheriv('aes-256-gcm', ...this.#keyAndNonce(sealed.subarray(1, 1 + SALT_BYTES)))
    decipher.setAuthTag(sealed.subarray(-TAG_BYTES))
    const plain = decipher.update(sealed.subarray(1 + SALT_BYTES, -TAG_BYTES))
    try {
      decipher.final()
    } catch {
      return undefined
    }
    return plain
  }

  #keyAndNonce(salt: Uint8Array): [Uint8Array, Uint8Array] {
    const info = canonical(['skyline/seal', VERSION, ...this.#context])
    const drawn = new Uint8Array(hkdfSync('sha256', this.#secret, salt, info, KEY_BYTES + 12))
    return [drawn.subarray(0, KEY_BYTES), drawn.subarray(KEY_BYTES)]
  }
}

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

export function publicTextOf(privateKey: KeyObject): string {
  return toText(createPublicKey(privateKey).export({type: 'spki', format: 'der'}).subarray(-X25519_BYTES))
}
