import {partyFlags} from '../../flags/home.js'
import {argument} from '../../flags/kinds.js'
import {OwnerCommand} from '../../owner-command.js'

export default class Delete extends OwnerCommand {
  static override summary = 'Delete a table, and end its grants for good.'
  static override examples = ['<%= config.bin %> owner delete patients --home owner']
  static override args = {table: argument("The table's name.")}
  static override flags = partyFlags

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Delete)
    await (await this.owner(flags)).delete(args.table, this.attended())
    await this.print(`Deleted ${args.table} and its grants.\n`)
  }
}
