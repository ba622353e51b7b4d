import {Args, Flags} from '@oclif/core'
import {homeFlags} from '../../flags/home.js'
import {OwnerCommand} from '../../owner-command.js'

export default class BrokerConfig extends OwnerCommand {
  static override summary = 'Print a nats.conf that admits the owner, both servers, these clients and all granted ones.'
  static override examples = [
    '<%= config.bin %> owner broker-config lee.json --store /var/lib/nats --home owner > nats.conf',
  ]
  static override strict = false
  static override args = {card: Args.string({description: "A client's card.json.", ignoreStdin: true})}
  static override flags = {
    ...homeFlags,
    store: Flags.string({summary: 'Where the broker keeps the encrypted tables.', helpValue: 'DIR', required: true}),
    'tls-cert': Flags.string({summary: "The broker's TLS certificate.", helpValue: 'FILE', dependsOn: ['tls-key']}),
    'tls-key': Flags.string({
      summary: "The key of the broker's certificate.",
      helpValue: 'FILE',
      dependsOn: ['tls-cert'],
    }),
  }

  async run(): Promise<void> {
    const {argv, flags} = await this.parse(BrokerConfig)
    const {store, 'tls-cert': cert, 'tls-key': key} = flags
    const tls = cert === undefined || key === undefined ? undefined : {cert, key}
    await this.print(await (await this.owner(flags)).brokerConfig({clients: argv as string[], store, tls}))
  }
}
