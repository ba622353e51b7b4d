/**
 * Secrets at rest under a passphrase. Each file is sealed under a random key of the home's, and that key under one that
 * scrypt (RFC 7914) draws from the passphrase. So a change of passphrase rewrites one file, all or nothing.
 */
import {randomBytes, scrypt} from 'node:crypto'
import {z} from 'zod'
import {KEY_BYTES, SEAL_OVERHEAD, SealingKey} from '../../mpc/crypto/sealing-key.js'
import {bytes, document, toBytes, toText} from '../../base/document.js'

/** 128 MiB for each guess: N = 2^17, r = 8, p = 1. */
const COST = 17
const BLOCK_SIZE = 8
const SALT_BYTES = 16

const wrappedKeyShape = z.strictObject({
  kdf: z.literal('scrypt'),
  /** The logarithm of N. It is bounded so that a damaged file cannot ask for more than 1 GiB. */
  cost: z.int().min(COST).max(20),
  salt: bytes(SALT_BYTES),
  sealed: bytes(KEY_BYTES + SEAL_OVERHEAD),
})
export type WrappedKey = z.infer<typeof wrappedKeyShape>

export const protectedShape = document('skyline/protected', {key: wrappedKeyShape.optional(), sealed: z.base64url()})
export type ProtectedFile = z.infer<typeof protectedShape>

export class HomeKey {
  readonly #secret: Uint8Array

  private constructor(
    secret: Uint8Array,
    readonly wrapped: WrappedKey,
  ) {
    this.#secret = secret
  }

  static create(passphrase: string): Promise<HomeKey> {
    return HomeKey.#wrap(randomBytes(KEY_BYTES), passphrase)
  }

  /** `undefined` if the passphrase is wrong. */
  static async unwrap(wrapped: WrappedKey, passphrase: string): Promise<HomeKey | undefined> {
    const secret = (await stretch(passphrase, wrapped)).open(toBytes(wrapped.sealed))
    return secret && new HomeKey(secret, wrapped)
  }

  /** The same key, under another passphrase. */
  rewrap(passphrase: string): Promise<HomeKey> {
    return HomeKey.#wrap(this.#secret, passphrase)
  }

  /** The name is bound, so that one file cannot stand in for another. */
  seal(name: string, text: string): ProtectedFile {
    return {format: 'skyline/protected', version: 1, sealed: toText(this.#keyOf(name).seal(Buffer.from(text)))}
  }

  open(name: string, {sealed}: ProtectedFile): Uint8Array | undefined {
    return this.#keyOf(name).open(toBytes(sealed))
  }

  #keyOf(name: string): SealingKey {
    return new SealingKey(this.#secret, 'home file', name)
  }

  static async #wrap(secret: Uint8Array, passphrase: string): Promise<HomeKey> {
    const settings = {kdf: 'scrypt', cost: COST, salt: toText(randomBytes(SALT_BYTES))} as const
    return new HomeKey(secret, {...settings, sealed: toText((await stretch(passphrase, settings)).seal(secret))})
  }
}

/** Keyboards differ in how they compose an accent, so the passphrase is normalised. */
function stretch(passphrase: string, {cost, salt}: Pick<WrappedKey, 'cost' | 'salt'>): Promise<SealingKey> {
  const options = {N: 2 ** cost, r: BLOCK_SIZE, p: 1, maxmem: 2 * 128 * BLOCK_SIZE * 2 ** cost}
  return new Promise((resolve, reject) =>
    scrypt(passphrase.normalize('NFKC'), toBytes(salt), KEY_BYTES, options, (error, key) =>
      error ? reject(error) : resolve(new SealingKey(key, 'home key')),
    ),
  )
}
