/** A home's secrets under a passphrase. */
import {FolderHome, type HomeOptions} from '../src/parties/home.js'
import type {Passphrase} from '../src/parties/passphrase-source.js'

export interface ProtectOptions extends HomeOptions {
  /** The folder of any party. */
  home: string
  /** Takes the place of `passphrase`, in a home that is protected already. */
  newPassphrase?: Passphrase | undefined
  /** Stores the secrets in the clear again. */
  remove?: boolean | undefined
}

/** Encrypts the home's secrets. If it is cut short, the home still opens, and calling it again finishes the work. */
export function protect({home, newPassphrase, remove, ...options}: ProtectOptions): Promise<void> {
  const folder = new FolderHome(home, options)
  return remove ? folder.unprotect() : folder.protect(newPassphrase)
}
