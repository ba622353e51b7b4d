/**
 * Authenticated encryption for what rests or travels outside a channel: tables, tasks, tickets, schemas, seeds and halves
 * of results. A sealed message is a version byte, a random salt, AES-256-GCM ciphertext and its tag. HKDF draws a key for
 * this message alone from the salt and the context, so replicas can share one secret for good, with no counter between
 * them and no bound on their messages.
 */
import {
  createCipheriv,
  createDecipheriv,
  createHash,
  hkdfSync,
  randomBytes,
  type Cipher,
  type Decipher,
} from 'node:crypto'
import {setImmediate as nextTurn} from 'node:timers/promises'

export const SEAL_VERSION = 1
export const KEY_BYTES = 32

const NONCE_BYTES = 12
const HEAD_BYTES = 1 + 32
const TAG_BYTES = 16
const SLICE_BYTES = 1 << 20

export const SEAL_OVERHEAD = HEAD_BYTES + TAG_BYTES

/** Work that may pause between slices. */
type Sliced<Result> = Generator<undefined, Result>

export class SealingKey {
  readonly #secret: Uint8Array
  readonly #context: Uint8Array

  /** @param context what the key is for. A message opens only under the same secret and context. */
  constructor(secret: Uint8Array, ...context: string[]) {
    if (secret.length !== KEY_BYTES) throw new RangeError(`A sealing key has ${KEY_BYTES} bytes`)
    this.#secret = secret
    this.#context = createHash('sha256')
      .update(JSON.stringify(['skyline/seal', ...context]))
      .digest()
  }

  seal(plain: Uint8Array): Uint8Array {
    return atOnce(this.#sealing(plain))
  }

  /** `undefined` unless this key sealed exactly these bytes. */
  open(sealed: Uint8Array): Uint8Array | undefined {
    return atOnce(this.#opening(sealed))
  }

  /** As `seal`, but the event loop keeps turning. */
  sealLong(plain: Uint8Array): Promise<Uint8Array> {
    return withPauses(this.#sealing(plain))
  }

  openLong(sealed: Uint8Array): Promise<Uint8Array | undefined> {
    return withPauses(this.#opening(sealed))
  }

  *#sealing(plain: Uint8Array): Sliced<Uint8Array> {
    const sealed = new Uint8Array(plain.length + SEAL_OVERHEAD)
    sealed.set(randomBytes(HEAD_BYTES).fill(SEAL_VERSION, 0, 1))
    const cipher = createCipheriv('aes-256-gcm', ...this.#keyAndNonce(sealed))
    yield* transform(cipher, plain, sealed.subarray(HEAD_BYTES))
    cipher.final()
    sealed.set(cipher.getAuthTag(), HEAD_BYTES + plain.length)
    return sealed
  }

  *#opening(sealed: Uint8Array): Sliced<Uint8Array | undefined> {
    if (sealed.length < SEAL_OVERHEAD || sealed[0] !== SEAL_VERSION) return undefined
    const decipher = createDecipheriv('aes-256-gcm', ...this.#keyAndNonce(sealed))
    decipher.setAuthTag(sealed.subarray(-TAG_BYTES))
    const plain = new Uint8Array(sealed.length - SEAL_OVERHEAD)
    yield* transform(decipher, sealed.subarray(HEAD_BYTES, -TAG_BYTES), plain)
    try {
      decipher.final()
    } catch {
      return undefined
    }
    return plain
  }

  #keyAndNonce(sealed: Uint8Array): [Uint8Array, Uint8Array] {
    const head = sealed.subarray(0, HEAD_BYTES)
    const drawn = new Uint8Array(hkdfSync('sha256', this.#secret, head, this.#context, KEY_BYTES + NONCE_BYTES))
    return [drawn.subarray(0, KEY_BYTES), drawn.subarray(KEY_BYTES)]
  }
}

function* transform(cipher: Cipher | Decipher, input: Uint8Array, output: Uint8Array): Sliced<void> {
  for (let at = 0; at < input.length; at += SLICE_BYTES) {
    if (at > 0) yield
    output.set(cipher.update(input.subarray(at, at + SLICE_BYTES)), at)
  }
}

function atOnce<Result>(work: Sliced<Result>): Result {
  for (;;) {
    const step = work.next()
    if (step.done) return step.value
  }
}

async function withPauses<Result>(work: Sliced<Result>): Promise<Result> {
  for (;;) {
    const step = work.next()
    if (step.done) return step.value
    await nextTurn()
  }
}
