import {DELETE} from '../../../api/owner-options.js'
import {flagsOf, optionsOf} from '../../flags/declared.js'
import {partyFlags} from '../../flags/home.js'
import {argument} from '../../flags/kinds.js'
import {OwnerCommand} from '../../owner-command.js'

export default class Delete extends OwnerCommand {
  static override summary = "Delete a table, or this owner's part of one, and end its grants for good."
  static override description = 'It asks first on a terminal, and elsewhere needs --yes.'
  static override examples = ['<%= config.bin %> owner delete patients --yes --home owner']
  static override args = {table: argument("The table's name.")}
  static override flags = {...partyFlags, ...flagsOf(DELETE)}

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Delete)
    const options = {...optionsOf(DELETE, flags), ...this.attended(), confirm: this.confirm}
    await this.report(
      `Deleted ${args.table} and its grants.\n`,
      await (await this.owner(flags)).delete(args.table, options),
    )
  }
}
