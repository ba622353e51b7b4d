/** The owner's Paillier keys: one in its home, and in the catalogue those that rotation has made. */
import {currentKeyId, keyIdsOf, type Catalogue, type CatalogueContents} from '../../trust/access/catalogue.js'
import {toBytes, toText} from '../../base/document.js'
import type {PrivateKey} from '../../mpc/crypto/paillier/private-key.js'
import {InputError} from '../../base/errors.js'
import type {Enrolment} from '../../trust/homes/enrolment.js'
import {FILES} from '../../trust/homes/home.js'
import {loadPrivateKeys, privateKeyOf, savePrivateKeys} from '../../trust/homes/paillier-key.js'
import type {Change} from './changes.js'

/** Makes `key` the one for new tables. The older ones stay for as long as a table is under them. */
export function rotating({keyring}: Enrolment, key: PrivateKey): Change {
  const keyId = key.publicKey.id
  const sealed = toText(keyring.ownKey('paillier', keyId).seal(key.toBytes()))
  return contents => ({...contents, keys: [{keyId, sealed}, ...(contents.keys ?? [])]})
}

export async function findPrivateKey(
  {keyring, home}: Enrolment,
  contents: CatalogueContents | undefined,
  keyId: string,
): Promise<PrivateKey | undefined> {
  const kept = contents?.keys?.find(key => key.keyId === keyId)
  const bytes = kept && keyring.ownKey('paillier', keyId).open(toBytes(kept.sealed))
  if (bytes) return privateKeyOf(keyId, bytes, 'The catalogue')
  return (await loadPrivateKeys(home)).find(({publicKey}) => publicKey.id === keyId)
}

export async function privateKeyFor(owner: Enrolment, contents: CatalogueContents | undefined, keyId: string) {
  const key = await findPrivateKey(owner, contents, keyId)
  if (key) return key
  const path = owner.home.pathOf(FILES.paillierKey)
  throw new InputError(`${path} is missing, or holds another key than the table's. Restore it from a back-up.`)
}

/** Once no table is under the key in the owner's home, the current one takes its place. */
export async function dropRetiredKey(owner: Enrolment, catalogue: Catalogue): Promise<void> {
  const {home, deployment} = owner
  if (!catalogue.keys?.length) return
  const [held] = await loadPrivateKeys(home)
  if (held && keyIdsOf(deployment, catalogue.list).includes(held.publicKey.id)) return
  await savePrivateKeys(home, [await privateKeyFor(owner, catalogue, currentKeyId(deployment, catalogue))])
}
