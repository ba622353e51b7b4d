import {Args, Flags} from '@oclif/core'
import {homeFlags} from '../../flags/home.js'
import {OwnerCommand} from '../../owner-command.js'
import {BROKER} from '../../../api/broker-options.js'
import {flagsOf, optionsOf} from '../../flags/declared.js'

export default class BrokerConfig extends OwnerCommand {
  static override summary = 'Print a nats.conf that admits the founder and both servers, and has C1 admit all others.'
  static override description = 'The broker needs nats-server 2.10 or later. Flags are remembered in the home.'
  static override examples = ['<%= config.bin %> owner broker-config --store /var/lib/nats --home owner > nats.conf']
  static override strict = false
  static override args = {
    card: Args.string({
      description: 'The card.json of a client to list too: it can then connect with no grant, and while C1 is down.',
      ignoreStdin: true,
    }),
  }
  static override flags = {
    ...homeFlags,
    ...flagsOf(BROKER),
    'tls-cert': Flags.string({summary: "The broker's TLS certificate.", helpValue: 'FILE', dependsOn: ['tls-key']}),
    'tls-key': Flags.string({
      summary: "The key of the broker's certificate.",
      helpValue: 'FILE',
      dependsOn: ['tls-cert'],
    }),
  }

  async run(): Promise<void> {
    const {argv, flags} = await this.parse(BrokerConfig)
    const {'tls-cert': cert, 'tls-key': key} = flags
    const tls = cert === undefined || key === undefined ? undefined : {cert, key}
    const owner = await this.owner(flags)
    await this.print(await owner.brokerConfig({...optionsOf(BROKER, flags), clients: argv as string[], tls}))
  }
}
