/** Reads a passphrase from the file that a variable names, or else from the terminal, without showing it. */
import {InputError} from '../src/base/errors.js'
import {printable} from '../src/base/text/printable.js'

/** @param isNew has it typed twice, since a slip would lock the keys away for good */
export async function readPassphrase(
  prompt: string,
  {variable, isNew = false}: {variable?: string; isNew?: boolean} = {},
): Promise<string | undefined> {
  const {passphraseInFile} = await import('../src/trust/homes/passphrase-source.js')
  const stored = await passphraseInFile(variable)
  if (stored !== undefined || !process.stdin.isTTY) return stored
  const typed = await ask(prompt)
  if (isNew && typed !== (await ask('Once more')))
    throw new InputError('The two passphrases differ. Nothing was changed.')
  return typed
}

async function ask(prompt: string): Promise<string> {
  const {default: password} = await import('@inquirer/password')
  // It rejects only for Ctrl-C, which in raw mode is a key and no signal.
  return password({message: `${printable(prompt)}:`, toggleMask: false}, {output: process.stderr}).catch(() =>
    process.exit(130),
  )
}
