import {CONTRIBUTE} from '../../../api/owner-options.js'
import {flagsOf, optionsOf} from '../../flags/declared.js'
import {partyFlags} from '../../flags/home.js'
import {fileArgument} from '../../flags/kinds.js'
import {StoringCommand} from '../../storing-a-table.js'

export default class Contribute extends StoringCommand {
  static override summary = "Encrypt this owner's part of a joint table, and store it with C1."
  static override description =
    "The file has the joint table's columns, in any order and letter case. Its other columns never leave the owner. No other owner can read or change the part."
  static override examples = [
    '<%= config.bin %> owner contribute south.csv --table patients --key mrn --rename sbp=trestbps --home south',
  ]
  static override args = {file: fileArgument}
  static override flags = {...partyFlags, ...flagsOf(CONTRIBUTE)}

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Contribute)
    const [options, owner] = [optionsOf(CONTRIBUTE, flags), await this.owner(flags)]
    await this.store(options.dryRun, attended => owner.contribute(args.file, {...options, ...attended}))
  }
}
