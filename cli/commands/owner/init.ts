import {Flags} from '@oclif/core'
import {homeFlags, partyOptions} from '../../flags/home.js'
import {keyFlags, keyOptions} from '../../flags/key.js'
import {OwnerCommand} from '../../owner-command.js'

export default class Init extends OwnerCommand {
  static override summary = "Make the key pair and the public deployment.json, and print the owner's fingerprint."
  static override description = 'In a home that has a deployment, it keeps the keys and changes only the broker.'
  static override examples = [
    '<%= config.bin %> owner init --c1 c1.json --c2 c2.json --nats nats://10.0.0.5:4222 --home owner',
  ]
  static override flags = {
    ...homeFlags,
    ...keyFlags,
    c1: Flags.string({summary: "C1's card.json.", helpValue: 'CARD', required: true}),
    c2: Flags.string({summary: "C2's card.json.", helpValue: 'CARD', required: true}),
    nats: Flags.string({
      summary: 'The broker: nats://HOST:PORT, or tls://HOST:PORT.',
      helpValue: 'URL',
      required: true,
    }),
  }

  async run(): Promise<void> {
    const {flags} = await this.parse(Init)
    const {owner, c1, c2} = await (
      await this.owner(flags)
    ).init({c1: flags.c1, c2: flags.c2, nats: flags.nats, ...keyOptions(flags)})
    const {fingerprintOf} = await import('../../../api/index.js')
    await this.print(`${fingerprintOf(owner.identityKey)}\n`)
    this.notice(
      `Confirm with their operators that C1 is ${fingerprintOf(c1.identityKey)} and C2 is ${fingerprintOf(c2.identityKey)}.`,
    )
    this.notice(`Send deployment.json, in ${partyOptions(flags, this.config).home}, to both servers and every client.`)
  }
}
