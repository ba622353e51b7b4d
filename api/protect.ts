/** A home's secrets under a passphrase. */
import {InputError} from '../src/base/errors.js'
import {FolderHome, type HomeOptions} from '../src/trust/homes/home.js'
import type {Passphrase} from '../src/trust/homes/passphrase-source.js'
import {checkOptions} from './check-options.js'
import {HOME} from './option-types.js'

export interface ProtectOptions extends HomeOptions {
  /** The folder of any party. */
  home: string
  /** Takes the place of `passphrase`, in a home that is protected already. */
  newPassphrase?: Passphrase | undefined
  /** Stores the secrets in the clear again. */
  remove?: boolean | undefined
}

/** Encrypts the home's secrets. If it is cut short, the home still opens, and calling it again finishes the work. */
export async function protect(given: ProtectOptions): Promise<void> {
  const types = {...HOME, newPassphrase: 'a string or a function', remove: 'true or false'} as const
  const {home, newPassphrase, remove, ...options} = checkOptions(given, types, ['home'])
  if (remove && newPassphrase !== undefined) throw new InputError('Give either remove or newPassphrase, not both.')
  const folder = new FolderHome(home, options)
  return remove ? folder.unprotect() : folder.protect(newPassphrase)
}
