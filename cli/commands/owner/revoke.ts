import {partyFlags} from '../../flags/home.js'
import {OwnerCommand} from '../../owner-command.js'
import {REVOKE} from '../../../api/owner-options.js'
import {flagsOf, optionsOf} from '../../flags/declared.js'
import {clientArgument} from '../../flags/kinds.js'

export default class Revoke extends OwnerCommand {
  static override summary = "End a client's grant for a table, or all its grants."
  static override examples = [
    '<%= config.bin %> owner revoke "Dr Lee" --table patients --home owner',
    '<%= config.bin %> owner revoke lee.json --all --home owner',
  ]
  static override args = {client: clientArgument}
  static override flags = {...partyFlags, ...flagsOf(REVOKE)}

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Revoke)
    const reach = optionsOf(REVOKE, flags)
    const {table} = reach
    const outcome = await (await this.owner(flags)).revoke(args.client, {...reach, ...this.attended()})
    const what = table === undefined ? 'all grants of that client' : `the grant for ${table}`
    await this.report(`Revoked ${what}.\n`, outcome)
  }
}
