/** A segment's seed: the one secret from which the keys of all its streams come. Only C2 and the owner can have it. */
import {hkdfSync} from 'node:crypto'
import {z} from 'zod'
import {bitLength, fromBytes, toBytes} from '../../mpc/crypto/bigint.js'
import type {Decryptor} from '../../mpc/crypto/paillier/decryptor.js'
import {UnavailableError} from '../../base/errors.js'
import type {Part} from '../query/plan.js'

export const SEED_BYTES = 32

const FORMAT = {version: 1, scheme: 'paillier/hkdf-sha256/aes-256-ctr'} as const

const sealedShape = z.object({
  version: z.literal(FORMAT.version),
  scheme: z.literal(FORMAT.scheme),
  keyId: z.string(),
  ciphertext: z.base64(),
})

/** Before format 3, a seed was stored as a Paillier ciphertext. */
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

export function streamKey(seed: Uint8Array, {tableId, segmentId}: Part, stream: string): Uint8Array {
  return new Uint8Array(hkdfSync('sha256', seed, '', JSON.stringify([tableId, segmentId, stream]), 32))
}
