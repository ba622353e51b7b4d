import {partyFlags, partyOptions} from '../../flags/home.js'
import {argument} from '../../flags/kinds.js'
import {outputFlags, QueryCommand} from '../../query-command.js'
import {QUERY} from '../../../api/run-options.js'
import {flagsOf, optionsOf} from '../../flags/declared.js'

export default class Query extends QueryCommand {
  static override summary =
    'Ask for the best rows of a table, or for figures. Neither server learns the query or the answer.'
  static override examples = [
    '<%= config.bin %> client query patients --near age=41 --near trestbps=125 --home client',
    "<%= config.bin %> client query diamonds --min price --max carat --where 'cut=Ideal' --pad 10 --json",
    '<%= config.bin %> client query patients --near age=50..55 --min chol --by ward --hide-columns --explain',
    '<%= config.bin %> client query patients --near age=54 --top 200 --count --mean readmitted --epsilon 2',
  ]
  static override args = {table: argument("The table's name.")}
  static override flags = {...flagsOf(QUERY), ...outputFlags, ...partyFlags}

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Query)
    const options = {...optionsOf(QUERY, flags), ...this.attended()}
    const {askTable, Client} = await import('../../../api/client.js')
    if (flags.explain) {
      return this.printExplanation(
        await new Client(partyOptions(flags, this.config)).explain(args.table, options),
        flags,
      )
    }
    await this.answer(flags, {parties: ['client'], options}, observer =>
      askTable({...partyOptions(flags, this.config), observer}, args.table, options),
    )
  }
}
