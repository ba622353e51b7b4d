import {clientArgument, expiresFlag, expiryOf} from '../../flags/grant.js'
import {partyFlags} from '../../flags/home.js'
import {tableFlag} from '../../flags/kinds.js'
import {OwnerCommand} from '../../owner-command.js'
import {describeGrant} from '../../summaries.js'

export default class Renew extends OwnerCommand {
  static override summary = "Move a grant's expiry, and keep the rest of it and the day's count."
  static override examples = ['<%= config.bin %> owner renew "Dr Lee" --table patients --expires 30d --home owner']
  static override args = {client: clientArgument}
  static override flags = {...partyFlags, table: tableFlag, expires: expiresFlag}

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Renew)
    const terms = {table: flags.table, expires: expiryOf(flags.expires)}
    const grant = await (await this.owner(flags)).renew(args.client, {...terms, ...this.attended()})
    await this.print(`Renewed ${flags.table} for ${describeGrant(grant)}\n`)
  }
}
