import {spawnSync} from 'node:child_process'
import {join} from 'node:path'
import {InputError} from '../../src/base/errors.js'
import {SkylineCommand} from '../command.js'

export default class Kernels extends SkylineCommand {
  static override summary = 'Build the native kernels, which make large queries about twice as fast.'
  static override description =
    'They need x86-64 Unix and a C compiler: cc, or the one that CC names. Run this as the user who installed the ' +
    'package, and then restart the servers. Without them, WebAssembly does the same work.'
  static override examples = ['<%= config.bin %> kernels', 'CC=clang <%= config.bin %> kernels']

  async run(): Promise<void> {
    await this.parse(Kernels)
    const script = join(this.config.root, 'native', 'build.js')
    const {status, stderr} = spawnSync(process.execPath, [script, '--required'], {encoding: 'utf8'})
    if (status !== 0) throw new InputError(stderr.trim())
    const {kernelsInUse} = await import('../../src/mpc/crypto/native.js')
    await this.print(`kernels: ${kernelsInUse()}\n`)
  }
}
