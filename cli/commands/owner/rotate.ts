import {count} from '../../../src/base/text/wording.js'
import {partyFlags} from '../../flags/home.js'
import {OwnerCommand} from '../../owner-command.js'
import {CHANGE} from '../../../api/owner-options.js'
import {flagsOf, optionsOf} from '../../flags/declared.js'

export default class Rotate extends OwnerCommand {
  static override summary =
    "Replace this owner's seed key, and encrypt its tables afresh. They and their grants go on working."
  static override description = 'No party joins again or restarts. If it is cut short, run it again.'
  static override examples = ['<%= config.bin %> owner rotate --home owner']
  static override flags = {...partyFlags, ...flagsOf(CHANGE)}

  async run(): Promise<void> {
    const {flags} = await this.parse(Rotate)
    const tables = await (await this.owner(flags)).rotate({...optionsOf(CHANGE, flags), ...this.attended()})
    await this.report(`Rotated the keys, and encrypted ${count(tables.length, 'table')} afresh.\n`)
  }
}
