import {UnavailableError} from '../../../src/base/errors.js'
import {list} from '../../../src/base/text/wording.js'
import {partyFlags} from '../../flags/home.js'
import {jsonFlag} from '../../flags/kinds.js'
import {OwnerCommand} from '../../owner-command.js'
import {describeTable} from '../../summaries.js'

export default class List extends OwnerCommand {
  static override summary = 'List the tables and their grants.'
  static override description =
    'It also brings the servers or the owner up to date, if one was restored from a back-up. It exits 4 if the broker has lost a table or a view.'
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
    if (!flags.json && tables.length === 0) this.notice('There are no tables.')
    await (flags.json ? this.printJson(tables) : this.print(tables.map(describeTable).join('')))
    const lost = tables.filter(({lost, grants}) => lost ?? grants.some(grant => grant.lost)).map(({table}) => table)
    if (lost.length > 0) throw new UnavailableError(`The broker has lost streams of ${list(lost)}.`, 'broker')
  }
}
