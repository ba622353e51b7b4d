import {count} from '../../../src/base/text/wording.js'
import {partyFlags} from '../../flags/home.js'
import {argument} from '../../flags/kinds.js'
import {OwnerCommand} from '../../owner-command.js'
import {describeVersion} from '../../summaries.js'
import {OF_TABLE} from '../../../api/owner-options.js'
import {flagsOf, optionsOf} from '../../flags/declared.js'

export default class Erase extends OwnerCommand {
  static override summary = 'Remove the rows with these keys for good. The others keep their numbers.'
  static override description =
    "The earlier version's storage key is destroyed, so what the broker has kept of it cannot be opened. The key is remembered as a MAC, and a later file that has it is refused."
  static override examples = ['<%= config.bin %> owner erase P-1041 P-2207 --table patients --home owner']
  static override strict = false
  static override args = {key: argument("The key of a row, from the table's --key column. More may follow.")}
  static override flags = {...partyFlags, ...flagsOf(OF_TABLE)}

  async run(): Promise<void> {
    const {argv, flags} = await this.parse(Erase)
    const options = {...optionsOf(OF_TABLE, flags), ...this.attended()}
    const summary = await (await this.owner(flags)).erase(argv as string[], options)
    await this.report(`Erased ${count(summary.changed, 'row')}.\n${describeVersion(summary)}`, summary)
  }
}
