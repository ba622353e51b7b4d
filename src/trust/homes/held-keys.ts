/** The keys with which C2 opens seeds, as its home holds them and as they cross the channel. */
import {z} from 'zod'
import {blob, bytes, toBytes, toText} from '../../base/document.js'
import {keyIdShape} from '../access/deployment.js'
import {FORMAT} from '../access/formats.js'
import {isSeedKeyId} from '../access/seed-key.js'
import type {Enrolment} from './enrolment.js'
import {FILES, load, save} from './home.js'
import {loadPrivateKeys, privateKeyOf, savePrivateKeys} from './paillier-key.js'

export interface KeyName {
  /** The identity key of the owner whose seeds it opens. */
  readonly owner: string
  readonly keyId: string
}

/** A seed key, sealed to C2's card, or one of the founder's Paillier keys from before format 3. */
export interface HeldKey extends KeyName {
  readonly bytes: Uint8Array
}

export const MAX_SEED_KEY_BYTES = 256

const seedKeysShape = z.strictObject({
  format: z.literal('skyline/seed-keys'),
  version: z.literal(FORMAT),
  keys: z.array(z.strictObject({owner: bytes(32), keyId: keyIdShape, sealed: blob(MAX_SEED_KEY_BYTES)})),
})

export async function loadHeldKeys({home, deployment}: Enrolment): Promise<HeldKey[]> {
  const founder = deployment.owner.identityKey
  const seedKeys = (await load(home, FILES.seedKeys, seedKeysShape))?.keys ?? []
  return [
    ...seedKeys.map(({owner, keyId, sealed}) => ({owner, keyId, bytes: toBytes(sealed)})),
    ...(await loadPrivateKeys(home)).map(key => ({owner: founder, keyId: key.publicKey.id, bytes: key.toBytes()})),
  ]
}

export async function saveHeldKeys({home}: Enrolment, held: readonly HeldKey[]): Promise<void> {
  const keys = held
    .filter(({keyId}) => isSeedKeyId(keyId))
    .map(({owner, keyId, bytes}) => ({owner, keyId, sealed: toText(bytes)}))
  await save(home, FILES.seedKeys, {format: 'skyline/seed-keys', version: FORMAT, keys})
  const paillier = held.filter(({keyId}) => !isSeedKeyId(keyId))
  await savePrivateKeys(
    home,
    paillier.map(({keyId, bytes}) => privateKeyOf(keyId, bytes, home.pathOf())),
  )
}
