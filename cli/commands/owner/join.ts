import {homeFlags} from '../../flags/home.js'
import {argument} from '../../flags/kinds.js'
import {OwnerCommand} from '../../owner-command.js'

export default class Join extends OwnerCommand {
  static override summary = "Pin another owner's deployment, and print its founder's fingerprint."
  static override description = 'The founder must also admit this owner.'
  static override examples = ['<%= config.bin %> owner join deployment.json --home south']
  static override args = {file: argument("The founder's deployment.json.")}
  static override flags = homeFlags

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Join)
    const {owner, c1, c2} = await (await this.owner(flags)).join(args.file, {onNotice: notice => this.notice(notice)})
    const {fingerprintOf} = await import('../../../src/trust/access/card.js')
    await this.print(`${fingerprintOf(owner.identityKey)}\n`)
    this.notice('Joined. Confirm this fingerprint with the founder.')
    this.notice(
      `Confirm with their operators, and not through the founder, that C1 is ${fingerprintOf(c1.identityKey)} and C2 is ${fingerprintOf(c2.identityKey)}.`,
    )
  }
}
