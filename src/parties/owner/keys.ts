/** The owner's keys: the seed keys in its catalogue, the ratchet in its home, and any Paillier key from before format 3. */
import {toBytes} from '../../base/document.js'
import {InputError} from '../../base/errors.js'
import {PrivateKeyArithmetic} from '../../mpc/crypto/paillier/key-holder.js'
import type {PrivateKey} from '../../mpc/crypto/paillier/private-key.js'
import {openSeed} from '../../search/stored/seed.js'
import {epochOf, type Catalogue, type CatalogueEntry, type SeedKeyEntry} from '../../trust/access/catalogue.js'
import {advanced, secretsShape} from '../../trust/access/keyring.js'
import {makeSeedKey} from '../../trust/access/seed-key.js'
import type {Enrolment} from '../../trust/homes/enrolment.js'
import {FILES, load, save} from '../../trust/homes/home.js'
import {loadPrivateKeys, privateKeyOf} from '../../trust/homes/paillier-key.js'
import type {Change} from './changes.js'

export function newSeedKey({keyring, deployment}: Enrolment): SeedKeyEntry {
  const {forC2, ...key} = makeSeedKey(deployment.c2)
  return {...key, forC2: keyring.sealAt(keyring.epoch, forC2)}
}

/** Makes a new seed key the one for new versions. The older ones stay for as long as a table is under them. */
export const addingSeedKey =
  (owner: Enrolment, {evenIfThere}: {evenIfThere: boolean}): Change =>
  contents => {
    const {seedKeys = []} = contents
    return evenIfThere || seedKeys.length === 0 ? {...contents, seedKeys: [newSeedKey(owner), ...seedKeys]} : undefined
  }

/** A key that the catalogue's list names, as C2 takes it. */
export async function keyForC2(owner: Enrolment, catalogue: Catalogue | undefined, keyId: string) {
  const seedKey = catalogue?.seedKeys?.find(key => key.keyId === keyId)
  return seedKey ? owner.keyring.openAt(seedKey.forC2) : (await findPaillierKey(owner, catalogue, keyId))?.toBytes()
}

/** The seed of a version from before format 3. */
export async function oldSeedOf(owner: Enrolment, catalogue: Catalogue, {manifest, sealedSeed}: CatalogueEntry) {
  const key = await findPaillierKey(owner, catalogue, manifest.keyId)
  if (!key) {
    const path = owner.home.pathOf(FILES.paillierKey)
    throw new InputError(`${path} is missing, or holds another key than the table's. Restore it from a back-up.`)
  }
  const decryptOne = (ciphertext: bigint) => new PrivateKeyArithmetic(key.primes).decrypt([ciphertext])[0]!
  return openSeed(toBytes(sealedSeed), {publicKey: key.publicKey, decryptOne})
}

async function findPaillierKey(
  {keyring, home}: Enrolment,
  catalogue: Catalogue | undefined,
  keyId: string,
): Promise<PrivateKey | undefined> {
  const kept = catalogue?.keys?.find(key => key.keyId === keyId)
  const bytes = kept && keyring.ownKey('paillier', keyId).open(toBytes(kept.sealed))
  if (bytes) return privateKeyOf(keyId, bytes, 'The catalogue')
  return (await loadPrivateKeys(home)).find(({publicKey}) => publicKey.id === keyId)
}

/** Destroys whatever in the home opens only earlier catalogues than this one, which must be on its disk. */
export async function destroyEarlierKeys({home}: Enrolment, catalogue: Catalogue): Promise<void> {
  const [epoch, secrets] = [epochOf(catalogue), await load(home, FILES.secrets, secretsShape)]
  if (!secrets || epoch <= (secrets.epoch ?? 0)) return
  if (!secrets.epoch) await home.remove(FILES.paillierKey)
  await save(home, FILES.secrets, advanced(secrets, epoch))
}
