/** `c1 clear` and `c2 clear`. */
import type {Command} from '@oclif/core'
import {printable} from '../src/base/text/printable.js'
import {SkylineCommand} from './command.js'
import {partyFlags, partyOptions} from './flags/home.js'

export function clearCommand(role: 'c1' | 'c2'): typeof Command {
  const [own, peer] = role === 'c1' ? ['C1', 'C2'] : ['C2', 'C1']
  return class Clear extends SkylineCommand {
    static override summary = `Let ${peer} in again, after ${own} has caught it cheating.`
    static override description = `Find the cause first: each attempt gives a cheater another guess. A running ${own} needs no restart.`
    static override examples = [`<%= config.bin %> ${role} clear --home ${role}`]
    static override flags = partyFlags

    async run(): Promise<void> {
      const {flags} = await this.parse(Clear)
      const Server = role === 'c1' ? (await import('../api/c1.js')).C1 : (await import('../api/c2.js')).C2
      const check = await new Server(partyOptions(flags, this.config)).clear()
      const said = check ? `Cleared the check of ${check.time}: ${check.reason}` : `${own} does not refuse ${peer}.`
      await this.print(`${printable(said)}\n`)
    }
  }
}
