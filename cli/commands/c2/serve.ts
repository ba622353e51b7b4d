import {Flags} from '@oclif/core'
import {serverFlags} from '../../flags/server.js'
import {DRAINING, ServerCommand} from '../../server-command.js'

export default class Serve extends ServerCommand {
  static override summary = 'Run C2, which holds the private key and helps C1 on masked values.'
  static override description = `For replicas, run it on copies of the home. ${DRAINING}`
  static override examples = ['<%= config.bin %> c2 serve --home c2']
  static override flags = {
    ...serverFlags,
    'max-tasks': Flags.integer({summary: 'Tasks at once. A whole query is one. Default: 64.', helpValue: 'N'}),
  }

  async run(): Promise<void> {
    const {flags} = await this.parse(Serve)
    const {C2} = await import('../../../api/c2.js')
    await this.serveUntilSignal('c2', flags, (party, options) =>
      new C2(party).serve({...options, maxTasks: flags['max-tasks']}),
    )
  }
}
