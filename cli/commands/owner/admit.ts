import {printable} from '../../../src/base/text/printable.js'
import {partyFlags} from '../../flags/home.js'
import {argument} from '../../flags/kinds.js'
import {OwnerCommand} from '../../owner-command.js'

export default class Admit extends OwnerCommand {
  static override summary = 'Let another owner use the deployment. Only its founder can.'
  static override description = "Confirm that owner's fingerprint with them first. An admission cannot be taken back."
  static override examples = ['<%= config.bin %> owner admit south.json --home north']
  static override args = {card: argument("The other owner's card.json.")}
  static override flags = partyFlags

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Admit)
    const {name, identityKey} = await (await this.owner(flags)).admit(args.card, this.attended())
    const {fingerprintOf} = await import('../../../src/trust/access/card.js')
    await this.report(`Admitted ${printable(name)} (${fingerprintOf(identityKey)}).\n`)
  }
}
