/** A party's home: the few files that hold its keys and settings. */
import type {z} from 'zod'
import {decode} from '../../base/document.js'
import {HomeKey, protectedShape} from '../access/passphrase.js'
import {refuseFips} from '../../base/fips.js'
import {InputError} from '../../base/errors.js'
import {DiskError} from './disk-error.js'
import {Folder, linesIn} from './folder.js'
import {obtain, PASSPHRASE_FILE, type Passphrase} from './passphrase-source.js'

export {codeOf} from './folder.js'

/** A write has reached the disk by the time it resolves. */
export interface Home {
  /** Where the user finds a file, or with no name the home itself. */
  pathOf(name?: string): string
  read(name: string): Promise<Uint8Array | undefined>
  /** Each with its line break, which the last may lack. A missing file has none. */
  lines(name: string): AsyncIterable<string> | Iterable<string>
  /** All or nothing. */
  write(name: string, text: string): Promise<void>
  append(name: string, text: string): Promise<void>
  /** Does nothing if there is no such file. */
  remove(name: string): Promise<void>
  list(folder: string): Promise<string[]>
}

export const FILES = {
  card: 'card.json',
  deployment: 'deployment.json',
  secrets: 'secrets.json',
  paillierKey: 'paillier-key.json',
  seedKeys: 'seed-keys.json',
  pinnedOwners: 'owners.json',
  catalogue: 'catalogue.json',
  accessList: 'access-list.json',
  brokerSettings: 'broker-settings.json',
}

const PUBLIC_FILES = [FILES.card, FILES.deployment]

/** What `protect` encrypts. The first also holds the key to them all, and so says whether the home is protected. */
const SECRET_FILES = [FILES.secrets, FILES.paillierKey]

export interface HomeOptions {
  /** Of a protected home. Default: what is in the file that `SKYLINE_PASSPHRASE_FILE` names. */
  passphrase?: Passphrase | undefined
  /** Told of what an operator should mend. Default: `process.emitWarning`. */
  onWarning?: ((warning: string) => void) | undefined
}

export const emitWarning = (warning: string) => process.emitWarning(warning, 'SkylineWarning')

/** A home on disk. If it is protected, secrets are decrypted as they are read and encrypted as they are written. */
export class FolderHome extends Folder implements Home {
  readonly #passphrase: Passphrase | undefined
  #tidied: Promise<void> | undefined
  /** With the salt that it was wrapped under, which tells whether it is still the home's. */
  #key: {salt: string; unwrapped: Promise<HomeKey>} | undefined

  constructor(path: string, {passphrase}: HomeOptions = {}) {
    super(path)
    this.#passphrase = passphrase
  }

  override async read(name: string): Promise<Uint8Array | undefined> {
    if (!SECRET_FILES.includes(name)) return super.read(name)
    refuseFips()
    await (this.#tidied ??= this.removeDrafts())
    const stored = await super.read(name)
    if (!stored) return undefined
    if (await this.isReadableByOthers(name)) {
      throw new DiskError(`${this.pathOf(name)} holds secret keys, and other users can read it. Run "chmod 600" on it.`)
    }
    const file = decode(protectedShape, stored)
    if (!file) return stored
    const plain = (await this.#currentKey())?.open(name, file)
    if (!plain) throw new DiskError(`${this.pathOf(name)} is damaged, or was protected together with other secrets.`)
    return plain
  }

  override async write(name: string, text: string): Promise<void> {
    if (SECRET_FILES.includes(name)) return this.#writeSecret(name, text, await this.#currentKey())
    return super.write(name, text, PUBLIC_FILES.includes(name) ? 0o644 : 0o600)
  }

  async isProtected(): Promise<boolean> {
    return (await this.#wrappedKey()) !== undefined
  }

  /** The file with the key is written first, so that no other is ever sealed under a key that is not on the disk. */
  async protect(newPassphrase?: Passphrase): Promise<void> {
    if (newPassphrase !== undefined && !(await this.isProtected())) {
      throw new InputError(`${this.pathOf()} has no passphrase to change.`)
    }
    // A home that does not open is refused before anyone is asked to choose a passphrase.
    await this.#readSecrets()
    let key = (await this.#currentKey()) ?? (await HomeKey.create(await this.#chosen(this.#passphrase)))
    if (newPassphrase !== undefined)
      key = await key.rewrap(await this.#chosen(newPassphrase, 'SKYLINE_NEW_PASSPHRASE_FILE'))
    // A running server may have changed its keys while the passphrase was being typed.
    for (const [name, text] of await this.#readSecrets()) await this.#writeSecret(name, text, key)
  }

  async unprotect(): Promise<void> {
    for (const [name, text] of (await this.#readSecrets()).reverse()) await this.#writeSecret(name, text, undefined)
  }

  async #readSecrets(): Promise<[name: string, text: string][]> {
    const secrets: [string, string][] = []
    for (const name of SECRET_FILES) {
      const bytes = await this.read(name)
      if (bytes) secrets.push([name, Buffer.from(bytes).toString()])
      else if (name === FILES.secrets) throw new InputError(`${this.pathOf()} holds no identity.`)
    }
    return secrets
  }

  #writeSecret(name: string, text: string, key: HomeKey | undefined): Promise<void> {
    if (!key) return super.write(name, text)
    return super.write(name, jsonOf({...key.seal(name, text), ...(name === FILES.secrets && {key: key.wrapped})}))
  }

  async #wrappedKey() {
    const stored = await super.read(FILES.secrets)
    return stored && decode(protectedShape, stored)?.key
  }

  async #currentKey(): Promise<HomeKey | undefined> {
    const wrapped = await this.#wrappedKey()
    if (!wrapped) return undefined
    if (this.#key?.salt !== wrapped.salt) {
      const unwrapped = obtain(this.#passphrase).then(async passphrase => {
        if (passphrase === undefined)
          throw new DiskError(`${this.pathOf()} is protected. ${howToGive(PASSPHRASE_FILE)}`)
        const key = await HomeKey.unwrap(wrapped, passphrase)
        if (!key) throw new DiskError(`That is not the passphrase of ${this.pathOf()}.`)
        return key
      })
      this.#key = {salt: wrapped.salt, unwrapped}
      unwrapped.catch(() => (this.#key = undefined))
    }
    return this.#key.unwrapped
  }

  async #chosen(source: Passphrase | undefined, variable = PASSPHRASE_FILE): Promise<string> {
    const passphrase = await obtain(source)
    if (passphrase === undefined) throw new InputError(howToGive(variable))
    if (passphrase.trim() === '') throw new InputError('The passphrase is empty.')
    return passphrase
  }
}

const howToGive = (variable: string) =>
  `Type the passphrase at a terminal, or name a file that holds it in ${variable}.`

/** For parties that live no longer than one query. */
export class MemoryHome implements Home {
  readonly #files = new Map<string, string>()

  pathOf(name = 'memory'): string {
    return name
  }

  read(name: string): Promise<Uint8Array | undefined> {
    const text = this.#files.get(name)
    return Promise.resolve(text === undefined ? undefined : Buffer.from(text))
  }

  lines(name: string): string[] {
    return linesIn(this.#files.get(name) ?? '')
  }

  write(name: string, text: string): Promise<void> {
    this.#files.set(name, text)
    return Promise.resolve()
  }

  append(name: string, text: string): Promise<void> {
    return this.write(name, (this.#files.get(name) ?? '') + text)
  }

  remove(name: string): Promise<void> {
    this.#files.delete(name)
    return Promise.resolve()
  }

  list(folder: string): Promise<string[]> {
    const inside = [...this.#files.keys()].filter(name => name.startsWith(`${folder}/`))
    return Promise.resolve(inside.map(name => name.slice(folder.length + 1)))
  }
}

export async function load<Value>(home: Home, name: string, shape: z.ZodType<Value>): Promise<Value | undefined> {
  const json = await home.read(name)
  if (!json) return undefined
  const value = decode(shape, json)
  if (value === undefined) throw new DiskError(`${home.pathOf(name)} is damaged, or comes from a newer release.`)
  return value
}

export const save = (home: Home, name: string, value: object) => home.write(name, jsonOf(value))

const jsonOf = (value: object) => `${JSON.stringify(value, null, 2)}\n`
