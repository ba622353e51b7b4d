import {DRAINING, ServerCommand, serverFlags} from '../../server-command.js'
import {C1_SERVE} from '../../../api/server-options.js'
import {flagsOf, optionsOf} from '../../flags/declared.js'

export default class Serve extends ServerCommand {
  static override summary = 'Run C1, which stores the tables and drives each query.'
  static override description = `A deployment runs exactly one. ${DRAINING}`
  static override examples = ['<%= config.bin %> c1 serve --home c1']
  static override flags = {...serverFlags, ...flagsOf(C1_SERVE)}

  async run(): Promise<void> {
    const {flags} = await this.parse(Serve)
    const {C1} = await import('../../../api/c1.js')
    await this.serveUntilSignal('c1', flags, (party, hooks) =>
      new C1(party).serve({...optionsOf(C1_SERVE, flags), ...hooks}),
    )
  }
}
