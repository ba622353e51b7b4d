import {partyFlags} from '../../flags/home.js'
import {clientArgument} from '../../flags/kinds.js'
import {OwnerCommand} from '../../owner-command.js'
import {describeGrant} from '../../summaries.js'
import {RENEW} from '../../../api/owner-options.js'
import {flagsOf, optionsOf} from '../../flags/declared.js'

export default class Renew extends OwnerCommand {
  static override summary = "Move a grant's expiry, and keep the rest of it."
  static override examples = ['<%= config.bin %> owner renew "Dr Lee" --table patients --expires 30d --home owner']
  static override args = {client: clientArgument}
  static override flags = {...partyFlags, ...flagsOf(RENEW)}

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Renew)
    const terms = optionsOf(RENEW, flags)
    const grant = await (await this.owner(flags)).renew(args.client, {...terms, ...this.attended()})
    await this.report(`Renewed ${terms.table} for ${describeGrant(grant)}\n`)
  }
}
