/** Where a passphrase comes from. Never from an argument or a variable's own value, which other programs can see. */
import {readFile} from 'node:fs/promises'
import {InputError} from '../../base/errors.js'
import {codeOf} from './folder.js'

/** A function is called only if the passphrase is needed, and may have none to give. */
export type Passphrase = string | (() => Promise<string | undefined>)

export const PASSPHRASE_FILE = 'SKYLINE_PASSPHRASE_FILE'

/** The given one, or else the file's that `SKYLINE_PASSPHRASE_FILE` names. */
export async function obtain(given: Passphrase | undefined): Promise<string | undefined> {
  return typeof given === 'string' ? given : (given ?? passphraseInFile)()
}

/** The contents of the file that `variable` names, less a last line break. */
export async function passphraseInFile(variable = PASSPHRASE_FILE): Promise<string | undefined> {
  const path = process.env[variable]
  if (!path) return undefined
  const bytes = await readFile(path).catch((error: unknown) => {
    throw new InputError(`Cannot read ${path}, which ${variable} names (${codeOf(error)}).`)
  })
  try {
    return new TextDecoder('utf-8', {fatal: true}).decode(bytes).replace(/\r?\n$/, '')
  } catch {
    throw new InputError(`${path}, which ${variable} names, is not UTF-8 text.`)
  }
}
