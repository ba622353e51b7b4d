/**
 * Format 1 wrapped every table and task under keys that come from the `ownKey` in C1's secrets, and so never changed.
 * Once no table needs them, C1 draws that key anew, and what the broker has kept of format 1 cannot be opened again.
 */
import {randomBytes} from 'node:crypto'
import {isOfFormat1, type Catalogue} from '../access/catalogue.js'
import {document, toText} from '../../base/document.js'
import {secretsShape} from '../access/keyring.js'
import {KEY_BYTES} from '../../mpc/crypto/sealing-key.js'
import {FILES, load, save, type Home} from './home.js'

/** In a home whose `ownKey` has wrapped nothing. */
const MARK = {file: 'migrated.json', shape: document('skyline/migrated', {})}

/** A missing catalogue may yet be restored, with tables of format 1 in it. */
export const needsFormat1Keys = (catalogue: Catalogue | undefined): boolean =>
  !catalogue || catalogue.version === 1 || catalogue.tables.some(isOfFormat1)

export const markAsMigrated = (home: Home): Promise<void> =>
  save(home, MARK.file, {format: 'skyline/migrated', version: 1})

export async function destroyFormat1Keys(home: Home): Promise<void> {
  if (await load(home, MARK.file, MARK.shape)) return
  const secrets = await load(home, FILES.secrets, secretsShape)
  if (secrets) await save(home, FILES.secrets, {...secrets, ownKey: toText(randomBytes(KEY_BYTES))})
  await markAsMigrated(home)
}
