import {partyFlags} from '../../flags/home.js'
import {argument} from '../../flags/kinds.js'
import {OwnerCommand} from '../../owner-command.js'
import {describeGrant} from '../../summaries.js'
import {GRANT} from '../../../api/owner-options.js'
import {flagsOf, optionsOf} from '../../flags/declared.js'

export default class Grant extends OwnerCommand {
  static override summary = 'Let a client query a table.'
  static override description =
    'For a client that has a grant, it changes the terms that are named, and keeps the others and what was spent.'
  static override examples = [
    '<%= config.bin %> owner grant lee.json --table patients --expires 30d --quota 100 --home owner',
    '<%= config.bin %> owner grant lee.json --table patients --columns age,trestbps --where ward=B --home owner',
  ]
  static override args = {card: argument("The client's card.json.")}
  static override flags = {...partyFlags, ...flagsOf(GRANT)}

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Grant)
    const terms = optionsOf(GRANT, flags)
    const owner = await this.owner(flags)
    const grant = await owner.grant(args.card, {...terms, ...this.attended()})
    await this.report(`Granted ${terms.table} to ${describeGrant(grant)}\n`, grant)
  }
}
