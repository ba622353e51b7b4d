/** The deployment's Paillier private key, as the owner and C2 keep it and as it crosses the channel between them. */
import {keyIdShape, type Deployment} from '../access/deployment.js'
import {blob, document, toBytes, toText} from '../access/document.js'
import {PrivateKey} from '../crypto/paillier/private-key.js'
import {InputError} from '../errors.js'
import type {Enrolment} from './enrolment.js'
import {FILES, load, save, type Home} from './home.js'

export const MAX_PRIVATE_KEY_BYTES = 16 * 1024

const keyFileShape = document('skyline/paillier-key', {keyId: keyIdShape, privateKey: blob(MAX_PRIVATE_KEY_BYTES)})

export function savePrivateKey(home: Home, key: PrivateKey): Promise<void> {
  const file = {format: 'skyline/paillier-key', version: 1, keyId: key.publicKey.id, privateKey: toText(key.toBytes())}
  return save(home, FILES.paillierKey, file)
}

export async function loadPrivateKey({home, deployment}: Enrolment): Promise<PrivateKey | undefined> {
  const file = await load(home, FILES.paillierKey, keyFileShape)
  return file && privateKeyOf(deployment, toBytes(file.privateKey), home.pathOf(FILES.paillierKey))
}

/** @param source where the bytes came from, for the error */
export function privateKeyOf(deployment: Deployment, bytes: Uint8Array, source: string): PrivateKey {
  try {
    const key = PrivateKey.fromBytes(bytes)
    if (key.publicKey.id === deployment.paillier.keyId) return key
  } catch {
    // Its message could quote the key.
  }
  throw new InputError(`${source} does not hold this deployment's Paillier key.`)
}
