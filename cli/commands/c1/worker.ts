import {DRAINING, ServerCommand, serverFlags} from '../../server-command.js'
import {C1_WORK} from '../../../api/server-options.js'
import {flagsOf, optionsOf} from '../../flags/declared.js'

export default class Worker extends ServerCommand {
  static override summary = 'Take the tasks of partitioned queries off C1.'
  static override description = `Run any number, on any machines, each on a copy of C1's home. ${DRAINING}`
  static override examples = ['<%= config.bin %> c1 worker --home c1']
  static override flags = {...serverFlags, ...flagsOf(C1_WORK)}

  async run(): Promise<void> {
    const {flags} = await this.parse(Worker)
    const {C1} = await import('../../../api/c1.js')
    await this.serveUntilSignal('worker', flags, (party, hooks) =>
      new C1(party).work({...optionsOf(C1_WORK, flags), ...hooks}),
    )
  }
}
