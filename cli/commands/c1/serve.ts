import {Flags} from '@oclif/core'
import {linkFlag, serverFlags} from '../../flags/server.js'
import {DRAINING, ServerCommand} from '../../server-command.js'

export default class Serve extends ServerCommand {
  static override summary = 'Run C1, which stores the tables and drives each query.'
  static override description = `A deployment runs exactly one. ${DRAINING}`
  static override examples = ['<%= config.bin %> c1 serve --home c1']
  static override flags = {
    ...serverFlags,
    'max-queries': Flags.integer({
      summary: 'Queries at once, and half as many for one client. Past it, they wait their turn. Default: 16.',
      helpValue: 'N',
    }),
    'max-queued': Flags.integer({
      summary: 'Queries that wait, and half as many for one client. Past it, a client gets exit 4. Default: 256.',
      helpValue: 'N',
    }),
    'max-memory': Flags.integer({
      summary: "Memory for running queries. Past it, a large query waits. Default: half of the machine's.",
      helpValue: 'MB',
    }),
    link: linkFlag,
    replicas: Flags.integer({
      summary: 'Copies of the store on a cluster of brokers. Default: 3 for a new store, if the URL names three.',
      helpValue: 'N',
      min: 1,
      max: 5,
    }),
  }

  async run(): Promise<void> {
    const {flags} = await this.parse(Serve)
    const {C1} = await import('../../../api/c1.js')
    await this.serveUntilSignal('c1', flags, (party, options) =>
      new C1(party).serve({
        ...options,
        maxQueries: flags['max-queries'],
        maxQueued: flags['max-queued'],
        maxMemory: flags['max-memory'],
        link: flags.link,
        replicas: flags.replicas,
      }),
    )
  }
}
