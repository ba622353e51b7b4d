import {UnavailableError} from '../../../src/base/errors.js'
import {partyFlags} from '../../flags/home.js'
import {jsonFlag} from '../../flags/kinds.js'
import {OwnerCommand} from '../../owner-command.js'
import {describeTable} from '../../summaries.js'

export default class List extends OwnerCommand {
  static override summary = 'List the tables and their grants.'
  static override description =
    'It also brings the servers or the owner up to date, if one was restored from a back-up.'
  static override examples = ['<%= config.bin %> owner list --home owner']
  static override flags = {...partyFlags, json: jsonFlag}

  async run(): Promise<void> {
    const {flags} = await this.parse(List)
    const owner = await this.owner(flags)
    const tables = await owner.list(this.attended()).catch((error: unknown) => {
      if (!(error instanceof UnavailableError)) throw error
      this.notice(`${error.message} This is the owner's own copy, as of the last change that C1 acknowledged.`)
      return owner.list({offline: true})
    })
    if (flags.json) return this.printJson(tables)
    if (tables.length === 0) this.notice('There are no tables.')
    await this.print(tables.map(describeTable).join(''))
  }
}
