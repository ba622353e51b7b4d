import {SkylineCommand} from '../../command.js'
import {partyFlags, partyOptions} from '../../flags/home.js'
import {jsonFlag} from '../../flags/kinds.js'
import {describeTable} from '../../summaries.js'

export default class Tables extends SkylineCommand {
  static override summary = 'List the tables and columns that this client may query.'
  static override examples = ['<%= config.bin %> client tables --home client']
  static override flags = {...partyFlags, json: jsonFlag}

  async run(): Promise<void> {
    const {flags} = await this.parse(Tables)
    const {Client} = await import('../../../api/client.js')
    const tables = await new Client(partyOptions(flags, this.config)).tables(this.attended())
    if (flags.json) return this.printJson(tables)
    if (tables.length === 0) this.notice('This client has no grant.')
    await this.print(tables.map(describeTable).join(''))
  }
}
