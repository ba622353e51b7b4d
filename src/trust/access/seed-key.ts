/**
 * A seed key is an X25519 pair that one owner makes for C2, and that opens the seeds of that owner's tables and nothing
 * else. The owner keeps the public half. It holds the private half only sealed to C2's card, which is how C2 stores it too.
 */
import {createPrivateKey, generateKeyPairSync, type KeyObject} from 'node:crypto'
import {hashOfBytes, toBytes} from '../../base/document.js'
import {PrivateKey} from '../../mpc/crypto/paillier/private-key.js'
import {SEED_BYTES} from '../../search/stored/seed.js'
import {openWith, publicTextOf, sealTo} from './box.js'
import type {Card} from './card.js'
import type {Keyring} from './keyring.js'

const PREFIX = 'seed-'

/** What C2 needs of one version of a table. A Paillier key belongs to one version, and is destroyed with it. */
export interface VersionSecrets {
  readonly seed: Uint8Array
  readonly paillier?: PrivateKey | undefined
}

/** Before format 3, seeds were sealed under Paillier keys. */
export const isSeedKeyId = (keyId: string): boolean => keyId.startsWith(PREFIX)

const idOf = (privateKey: KeyObject) => PREFIX + hashOfBytes(toBytes(publicTextOf(privateKey)))

export function makeSeedKey(c2: Card): {keyId: string; publicKey: string; forC2: Uint8Array} {
  const {privateKey} = generateKeyPairSync('x25519')
  const forC2 = sealTo(c2.sealingKey, privateKey.export({type: 'pkcs8', format: 'der'}))
  return {keyId: idOf(privateKey), publicKey: publicTextOf(privateKey), forC2}
}

/** `undefined` unless it is the key of that id. */
export function openSeedKey(c2: Keyring, keyId: string, forC2: Uint8Array): KeyObject | undefined {
  try {
    const key = createPrivateKey({key: Buffer.from(c2.open(forC2)!), type: 'pkcs8', format: 'der'})
    return idOf(key) === keyId ? key : undefined
  } catch {
    return undefined
  }
}

export function sealSecrets(publicKey: string, {seed, paillier}: VersionSecrets): Uint8Array {
  return sealTo(publicKey, Buffer.concat([seed, paillier?.toBytes() ?? new Uint8Array()]))
}

export function openSecrets(seedKey: KeyObject, sealed: Uint8Array): VersionSecrets | undefined {
  const plain = openWith(seedKey, sealed)
  if (!plain || plain.length < SEED_BYTES) return undefined
  const paillier = plain.length > SEED_BYTES ? PrivateKey.fromBytes(plain.subarray(SEED_BYTES)) : undefined
  return {seed: plain.subarray(0, SEED_BYTES), paillier}
}
