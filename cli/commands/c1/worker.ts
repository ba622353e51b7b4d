import {linkFlag, serverFlags} from '../../flags/server.js'
import {DRAINING, ServerCommand} from '../../server-command.js'

export default class Worker extends ServerCommand {
  static override summary = 'Take the tasks of partitioned queries off C1.'
  static override description = `Run any number, on any machines, each on a copy of C1's home. ${DRAINING}`
  static override examples = ['<%= config.bin %> c1 worker --home c1']
  static override flags = {...serverFlags, link: linkFlag}

  async run(): Promise<void> {
    const {flags} = await this.parse(Worker)
    const {C1} = await import('../../../api/c1.js')
    await this.serveUntilSignal('worker', flags, (party, options) => new C1(party).work({...options, link: flags.link}))
  }
}
