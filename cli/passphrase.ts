/** Reads a passphrase from the file that a variable names, or else from the terminal, without showing it. */
import {createInterface} from 'node:readline'
import {Writable} from 'node:stream'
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
  const [typed, again] = await ask(isNew ? [prompt, 'Once more'] : [prompt])
  if (isNew && typed !== again) throw new InputError('The two passphrases differ. Nothing was changed.')
  return typed
}

async function ask(prompts: string[]): Promise<string[]> {
  const output = new Writable({write: (_chunk, _encoding, done) => done()})
  const terminal = createInterface({input: process.stdin, output, terminal: true, historySize: 0})
  // The terminal is in raw mode, where Ctrl-C is only a key.
  terminal.on('SIGINT', () => {
    terminal.close()
    process.stderr.write('\n')
    process.exit(130)
  })
  const lines = terminal[Symbol.asyncIterator]()
  const answers: string[] = []
  try {
    for (const prompt of prompts) {
      process.stderr.write(`${printable(prompt)}: `)
      const line = await lines.next()
      process.stderr.write('\n')
      if (line.done) throw new InputError('No passphrase was typed.')
      answers.push(line.value)
    }
    return answers
  } finally {
    terminal.close()
  }
}
