import {partyFlags, partyOptions} from '../../flags/home.js'
import {threadsFlag} from '../../flags/kinds.js'
import {DRAINING, ServerCommand} from '../../server-command.js'

export default class Worker extends ServerCommand {
  static override summary = 'Take the tasks of partitioned queries off C1.'
  static override description = `Run any number, on any machines, each on a copy of C1's home. ${DRAINING}`
  static override examples = ['<%= config.bin %> c1 worker --home c1']
  static override flags = {...partyFlags, threads: threadsFlag}

  async run(): Promise<void> {
    const {flags} = await this.parse(Worker)
    const {C1} = await import('../../../api/c1.js')
    const c1 = new C1(partyOptions(flags, this.config))
    await this.serveUntilSignal('worker', options => c1.work({...options, threads: flags.threads}))
  }
}
