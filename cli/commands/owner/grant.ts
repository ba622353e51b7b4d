import {Flags} from '@oclif/core'
import {expiresFlag, expiryOf} from '../../flags/grant.js'
import {partyFlags} from '../../flags/home.js'
import {argument, commaSeparated, repeatable, tableFlag} from '../../flags/kinds.js'
import {OwnerCommand} from '../../owner-command.js'
import {describeGrant} from '../../summaries.js'

export default class Grant extends OwnerCommand {
  static override summary = 'Let a client query a table, in place of its earlier grant.'
  static override description = 'A client that is new to the broker also needs a new broker-config.'
  static override examples = [
    '<%= config.bin %> owner grant lee.json --table patients --expires 30d --quota 100 --home owner',
    '<%= config.bin %> owner grant lee.json --table patients --columns age,trestbps --where ward=B --home owner',
  ]
  static override args = {card: argument("The client's card.json.")}
  static override flags = {
    ...partyFlags,
    table: tableFlag,
    expires: expiresFlag,
    quota: Flags.integer({summary: 'Queries in a UTC day. Default: any number.', helpValue: 'N'}),
    'max-rows': Flags.integer({summary: 'Rows in an answer. Default: 1000.', helpValue: 'R'}),
    columns: repeatable('The only columns that the client can query or receive. Default: all.', 'A,B'),
    where: repeatable("A filter, as in a query. The client's queries run on the rows that pass all of them.", 'FILTER'),
  }

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Grant)
    const {table, quota, where, 'max-rows': maxRows} = flags
    const owner = await this.owner(flags)
    const terms = {
      table,
      expires: expiryOf(flags.expires),
      quota,
      maxRows,
      columns: commaSeparated(flags.columns),
      where,
    }
    const grant = await owner.grant(args.card, {...terms, ...this.attended()})
    await this.print(`Granted ${table} to ${describeGrant(grant)}\n`)
  }
}
