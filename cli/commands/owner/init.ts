import {FOUNDING} from '../../../api/owner-options.js'
import {InputError} from '../../../src/base/errors.js'
import {flagsOf, optionsOf} from '../../flags/declared.js'
import {homeFlags, partyOptions} from '../../flags/home.js'
import {OwnerCommand} from '../../owner-command.js'

export default class Init extends OwnerCommand {
  static override summary = "Make an owner's identity and print its fingerprint. With --c1, also found a deployment."
  static override description =
    'In a home that has founded a deployment, it keeps the keys and changes only the broker.'
  static override examples = [
    '<%= config.bin %> owner init --c1 c1.json --c2 c2.json --nats nats://10.0.0.5:4222 --home owner',
    '<%= config.bin %> owner init --name south --home south',
  ]
  static override flags = {...homeFlags, ...flagsOf(FOUNDING)}

  async run(): Promise<void> {
    const {flags} = await this.parse(Init)
    const [options, {home}] = [optionsOf(FOUNDING, flags), partyOptions(flags, this.config)]
    if (options.c1 !== undefined && options.nats === undefined) throw new InputError('Name the broker with --nats.')
    const made = await (await this.owner(flags)).init(options)
    const {fingerprintOf} = await import('../../../src/trust/access/card.js')
    await this.print(`${fingerprintOf(('owner' in made ? made.owner : made).identityKey)}\n`)
    if (!('owner' in made)) {
      this.notice(`Send card.json, in ${home}, to the deployment's founder, and confirm this fingerprint with them.`)
      return
    }
    const [c1, c2] = [fingerprintOf(made.c1.identityKey), fingerprintOf(made.c2.identityKey)]
    this.notice(`Confirm with their operators that C1 is ${c1} and C2 is ${c2}.`)
    this.notice(`Send deployment.json, in ${home}, to both servers and every client.`)
  }
}
