import {homeFlags, partyOptions} from '../../flags/home.js'
import {OwnerCommand} from '../../owner-command.js'
import {FOUNDING} from '../../../api/owner-options.js'
import {flagsOf, optionsOf} from '../../flags/declared.js'
import {InputError} from '../../../src/base/errors.js'

export default class Init extends OwnerCommand {
  static override summary = "Make the key pair and the public deployment.json, and print the owner's fingerprint."
  static override description = 'In a home that has a deployment, it keeps the keys and changes only the broker.'
  static override examples = [
    '<%= config.bin %> owner init --c1 c1.json --c2 c2.json --nats nats://10.0.0.5:4222 --home owner',
  ]
  static override flags = {...homeFlags, ...flagsOf(FOUNDING)}

  async run(): Promise<void> {
    const {flags} = await this.parse(Init)
    const options = optionsOf(FOUNDING, flags)
    if (options.nats === undefined) throw new InputError('Name the broker with --nats.')
    const {owner, c1, c2} = await (await this.owner(flags)).init(options)
    const {fingerprintOf} = await import('../../../api/index.js')
    await this.print(`${fingerprintOf(owner.identityKey)}\n`)
    this.notice(
      `Confirm with their operators that C1 is ${fingerprintOf(c1.identityKey)} and C2 is ${fingerprintOf(c2.identityKey)}.`,
    )
    this.notice(`Send deployment.json, in ${partyOptions(flags, this.config).home}, to both servers and every client.`)
  }
}
