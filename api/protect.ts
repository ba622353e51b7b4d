/** A home's secrets under a passphrase. */
import {z} from 'zod'
import {InputError} from '../src/base/errors.js'
import {FolderHome} from '../src/trust/homes/home.js'
import {checkOptions} from '../src/base/options/check.js'
import type {Options} from '../src/base/options/declare.js'
import {option} from '../src/base/text/option-names.js'
import {HOME, passphrase} from './party-options.js'

const PROTECT = {
  ...HOME,
  /** Takes the place of `passphrase`, in a home that is protected already. */
  newPassphrase: passphrase.optional(),
  /** Stores the secrets in the clear again. */
  remove: z.boolean().optional(),
}

export type ProtectOptions = Options<typeof PROTECT>

/** Encrypts the home's secrets. If it is cut short, the home still opens, and calling it again finishes the work. */
export async function protect(given: ProtectOptions): Promise<void> {
  const {home, newPassphrase, remove, ...options} = checkOptions(given, PROTECT)
  if (remove && newPassphrase !== undefined)
    throw new InputError(`Give either ${option('remove')} or ${option('newPassphrase')}, not both.`)
  const folder = new FolderHome(home, options)
  return remove ? folder.unprotect() : folder.protect(newPassphrase)
}
