import {Args, Flags} from '@oclif/core'
import {homeFlags} from '../../flags/home.js'
import {OwnerCommand} from '../../owner-command.js'
import {BROKER} from '../../../api/broker-options.js'
import {flagsOf, optionsOf} from '../../flags/declared.js'

export default class BrokerConfig extends OwnerCommand {
  static override summary = 'Print a nats.conf that admits the owner, both servers, these clients and all granted ones.'
  static override description = 'Flags are remembered in the home, so that the broker can reload the next file.'
  static override examples = [
    '<%= config.bin %> owner broker-config lee.json --store /var/lib/nats --sync --home owner > nats.conf',
  ]
  static override strict = false
  static override args = {card: Args.string({description: "A client's card.json.", ignoreStdin: true})}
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
