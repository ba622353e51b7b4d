/**
 * A segment's seed: the one secret from which the keys of all its streams come. It is stored as a Paillier ciphertext,
 * so C1 can keep it and only C2 and the owner can open it.
 */
import {hkdfSync} from 'node:crypto'
import {z} from 'zod'
import {bitLength, fromBytes, toBytes} from '../../mpc/crypto/bigint.js'
import type {Decryptor} from '../../mpc/crypto/paillier/decryptor.js'
import {Evaluator} from '../../mpc/crypto/paillier/evaluator.js'
import type {PublicKey} from '../../mpc/crypto/paillier/public-key.js'
import {UnavailableError} from '../../base/errors.js'
import type {Layout} from '../query/plan.js'

export const SEED_BYTES = 32

/** The version covers the streams too: their names, their layout and their keys. */
const FORMAT = {version: 1, scheme: 'paillier/hkdf-sha256/aes-256-ctr'} as const

const sealedShape = z.object({
  version: z.literal(FORMAT.version),
  scheme: z.literal(FORMAT.scheme),
  keyId: z.string(),
  ciphertext: z.base64(),
})

export function sealSeed(seed: Uint8Array, key: PublicKey): Uint8Array {
  const sealed = new Evaluator(key.n).pack([{ciphertexts: [], slotBits: 0, addend: fromBytes(seed)}])
  const ciphertext = Buffer.from(toBytes(sealed, key.ciphertextBytes)).toString('base64')
  return new TextEncoder().encode(JSON.stringify({...FORMAT, keyId: key.id, ciphertext}))
}

export function openSeed(sealedSeed: Uint8Array, decryptor: Pick<Decryptor, 'publicKey' | 'decryptOne'>): Uint8Array {
  const sealed = sealedShape.safeParse(JSON.parse(new TextDecoder().decode(sealedSeed))).data
  if (!sealed) throw new UnavailableError('The table is stored in a format that C2 does not know.', 'c2')
  const isOurs = sealed.keyId === decryptor.publicKey.id
  const seed = isOurs ? decryptor.decryptOne(fromBytes(Buffer.from(sealed.ciphertext, 'base64'))) : undefined
  if (seed === undefined || bitLength(seed) > 8 * SEED_BYTES) {
    throw new UnavailableError('The table is sealed under a key that C2 does not hold.', 'c2')
  }
  return toBytes([seed], SEED_BYTES)
}

export function streamKey(seed: Uint8Array, {tableId, segmentId}: Layout, stream: string): Uint8Array {
  return new Uint8Array(hkdfSync('sha256', seed, '', JSON.stringify([tableId, segmentId, stream]), 32))
}
