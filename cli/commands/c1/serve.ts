import {Flags} from '@oclif/core'
import {partyFlags, partyOptions} from '../../flags/home.js'
import {threadsFlag} from '../../flags/kinds.js'
import {tracingFlags} from '../../flags/pictures.js'
import {DRAINING, ServerCommand} from '../../server-command.js'

export default class Serve extends ServerCommand {
  static override summary = 'Run C1, which stores the tables and drives each query.'
  static override description = `A deployment runs exactly one. ${DRAINING}`
  static override examples = ['<%= config.bin %> c1 serve --home c1']
  static override flags = {
    ...partyFlags,
    ...tracingFlags,
    threads: threadsFlag,
    'max-queries': Flags.integer({
      summary: 'Queries at once, and half as many for one client. Past it, a client gets exit 4. Default: 16.',
      helpValue: 'N',
    }),
  }

  async run(): Promise<void> {
    const {flags} = await this.parse(Serve)
    const {C1} = await import('../../../api/c1.js')
    await this.serveUntilSignal('c1', flags, (options, observer) =>
      new C1({...partyOptions(flags, this.config), observer}).serve({
        ...options,
        threads: flags.threads,
        maxQueries: flags['max-queries'],
      }),
    )
  }
}
