/** Paillier private keys, as the owner and C2 keep them and as they cross the channel. */
import {z} from 'zod'
import {keyIdShape} from '../access/deployment.js'
import {blob, toBytes, toText} from '../../base/document.js'
import {versioned} from '../access/formats.js'
import {PrivateKey} from '../../mpc/crypto/paillier/private-key.js'
import {InputError} from '../../base/errors.js'
import {FILES, load, save, type Home} from './home.js'

export const MAX_PRIVATE_KEY_BYTES = 16 * 1024

const keyFields = {keyId: keyIdShape, privateKey: blob(MAX_PRIVATE_KEY_BYTES)}

/** A home holds several keys only while a rotation is under way. */
const keyFileShape = versioned('skyline/paillier-key', keyFields, {others: z.array(z.strictObject(keyFields))}, {})

export async function savePrivateKeys(home: Home, keys: readonly PrivateKey[]): Promise<void> {
  const [first, ...others] = keys.map(key => ({keyId: key.publicKey.id, privateKey: toText(key.toBytes())}))
  if (!first) return home.remove(FILES.paillierKey)
  const rest = others.length > 0 ? {version: 2, others} : {version: 1}
  await save(home, FILES.paillierKey, {format: 'skyline/paillier-key', ...rest, ...first})
}

export async function loadPrivateKeys(home: Home): Promise<PrivateKey[]> {
  const file = await load(home, FILES.paillierKey, keyFileShape)
  return (file ? [file, ...(file.others ?? [])] : []).map(({keyId, privateKey}) =>
    privateKeyOf(keyId, toBytes(privateKey), home.pathOf(FILES.paillierKey)),
  )
}

/** @param source where the bytes came from, for the error */
export function privateKeyOf(keyId: string, bytes: Uint8Array, source: string): PrivateKey {
  try {
    const key = PrivateKey.fromBytes(bytes)
    if (key.publicKey.id === keyId) return key
  } catch {
    // Its message could quote the key.
  }
  throw new InputError(`${source} does not hold this deployment's Paillier key.`)
}
