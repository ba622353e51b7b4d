import {DRAINING, ServerCommand, serverFlags} from '../../server-command.js'
import {C2_SERVE} from '../../../api/server-options.js'
import {flagsOf, optionsOf} from '../../flags/declared.js'

export default class Serve extends ServerCommand {
  static override summary = 'Run C2, which holds the private key and helps C1 on masked values.'
  static override description = `For replicas, run it on copies of the home. ${DRAINING}`
  static override examples = ['<%= config.bin %> c2 serve --home c2']
  static override flags = {...serverFlags, ...flagsOf(C2_SERVE)}

  async run(): Promise<void> {
    const {flags} = await this.parse(Serve)
    const {C2} = await import('../../../api/c2.js')
    await this.serveUntilSignal('c2', flags, (party, hooks) =>
      new C2(party).serve({...optionsOf(C2_SERVE, flags), ...hooks}),
    )
  }
}
