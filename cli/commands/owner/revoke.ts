import {stat} from 'node:fs/promises'
import {partyFlags} from '../../flags/home.js'
import {argument, tableFlag} from '../../flags/kinds.js'
import {OwnerCommand} from '../../owner-command.js'

export default class Revoke extends OwnerCommand {
  static override summary = "End a client's grant for a table."
  static override examples = ['<%= config.bin %> owner revoke "Dr Lee" --table patients --home owner']
  static override args = {client: argument("The client's card.json, name or fingerprint.")}
  static override flags = {...partyFlags, table: tableFlag}

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Revoke)
    const {readCard} = await import('../../../src/parties/public-file.js')
    const isFile = (await stat(args.client).catch(() => undefined))?.isFile()
    const client = isFile ? await readCard(args.client, 'client') : args.client
    await (await this.owner(flags)).revoke(client, {table: flags.table, ...this.attended()})
    await this.print(`Revoked the grant for ${flags.table}.\n`)
  }
}
