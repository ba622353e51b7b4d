/** The start of the process: it hands the arguments to oclif, and spares it what would slow it down or crash it. */
import {existsSync, readFileSync} from 'node:fs'
import {userInfo} from 'node:os'
import {join} from 'node:path'
import {fileURLToPath} from 'node:url'
import type {Interfaces} from '@oclif/core'

const ROOT = fileURLToPath(new URL('../..', import.meta.url))
/** The same commands as oclif lists, in a form that loads sooner. */
const COMMANDS = 'dist/bundle/commands'

export async function main(args: string[]): Promise<void> {
  supplyMissingUser()
  const {execute, settings} = await import('@oclif/core')
  // Else NODE_ENV=test or development has oclif look for TypeScript sources, and a loader for them.
  settings.enableAutoTranspile = false
  // oclif's own listener throws. `print` learns of a failure from its write, and a lost notice is no reason to stop.
  for (const stream of [process.stdout, process.stderr]) stream.removeAllListeners('error').on('error', () => undefined)
  await execute({args, loadOptions: loadOptionsFor(args)})
  if (args[0] === '--version') {
    const {kernelsInUse, nativeKernelsAreMissing} = await import('../src/mpc/crypto/native.js')
    process.stdout.write(`kernels: ${kernelsInUse()}\n`)
    if (nativeKernelsAreMissing) {
      process.stdout.write(
        'Run "skyline kernels" to build the native ones, which make large queries about twice as fast.\n',
      )
    }
  }
}

/** As it loads, oclif asks the system for a shell and a home that the environment lacks, and a container's user may have no entry. */
function supplyMissingUser(): void {
  try {
    userInfo()
  } catch {
    process.env['SHELL'] ||= '/bin/sh'
    // Not the temporary folder, where another user could prepare the home.
    process.env['HOME'] ||= '/nonexistent'
  }
}

/** oclif imports every command and plugin before it runs one. Where the arguments name a command, it is shown no other. */
function loadOptionsFor(args: string[]): Interfaces.LoadOptions {
  const file = [args.slice(0, 2), args.slice(0, 1)]
    .filter(words => words.every(word => /^[a-z\d][a-z\d-]*$/.test(word)))
    .map(words => `${words.join('/')}.js`)
    .find(file => existsSync(join(ROOT, COMMANDS, file)))
  if (file === undefined) return {root: ROOT}
  const pjson = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')) as Interfaces.PJSON
  const commands = {strategy: 'pattern' as const, target: COMMANDS, globPatterns: [file]}
  return {root: ROOT, pjson: {...pjson, oclif: {...pjson.oclif, commands, plugins: []}}}
}
