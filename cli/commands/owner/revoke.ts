import {Flags} from '@oclif/core'
import {clientArgument} from '../../flags/grant.js'
import {partyFlags} from '../../flags/home.js'
import {OwnerCommand} from '../../owner-command.js'

export default class Revoke extends OwnerCommand {
  static override summary = "End a client's grant for a table, or all its grants."
  static override examples = [
    '<%= config.bin %> owner revoke "Dr Lee" --table patients --home owner',
    '<%= config.bin %> owner revoke lee.json --all --home owner',
  ]
  static override args = {client: clientArgument}
  static override flags = {
    ...partyFlags,
    table: Flags.string({summary: "The table's name.", helpValue: 'T', exactlyOne: ['table', 'all']}),
    all: Flags.boolean({summary: 'End every grant of that client.'}),
  }

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Revoke)
    const {table} = flags
    const reach = table === undefined ? ({all: true} as const) : {table}
    await (await this.owner(flags)).revoke(args.client, {...reach, ...this.attended()})
    await this.print(table === undefined ? 'Revoked all grants of that client.\n' : `Revoked the grant for ${table}.\n`)
  }
}
