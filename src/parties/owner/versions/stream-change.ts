/** A change that stores streams at C1, and so has work to do before the catalogue can name them. */
import type {CatalogueContents, CatalogueEntry} from '../../../trust/access/catalogue.js'
import type {PrivateKey} from '../../../mpc/crypto/paillier/private-key.js'
import type {OutgoingStream} from '../../../search/stored/segment.js'
import type {Delivery} from '../messages.js'
import type {StoredTable} from './stored-table.js'

export interface Needs {
  /** The version whose rows it builds on. */
  readonly stored?: CatalogueEntry | undefined
  /** The Paillier key that it encrypts under. */
  readonly keyId: string
  /** Whether no earlier version shows that C2 has that key. */
  readonly isKeyNew: boolean
}

export interface Encrypted {
  readonly delivery: Delivery
  readonly streams: ReadonlyMap<string, OutgoingStream>
}

export interface StreamChange {
  begin(contents: CatalogueContents | undefined): Needs
  read(stored: StoredTable | undefined): Promise<void>
  encrypt(key: PrivateKey, signal: AbortSignal): Promise<Encrypted | undefined>
  /** As a `Change`. It throws if another command has changed what `begin` saw. */
  addTo(contents: CatalogueContents, serial: number): CatalogueContents
}
