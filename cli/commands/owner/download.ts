import {Flags} from '@oclif/core'
import {partyFlags} from '../../flags/home.js'
import {argument, jsonFlag} from '../../flags/kinds.js'
import {OwnerCommand} from '../../owner-command.js'

const ROWS_AT_ONCE = 10_000

export default class Download extends OwnerCommand {
  static override summary = 'Print the stored table as CSV, in the order of its row numbers.'
  static override description =
    'Omitted columns were never stored. A cell that a spreadsheet would take for a formula gets an apostrophe in front: --json has every cell as it is.'
  static override examples = ['<%= config.bin %> owner download patients --home owner > patients.csv']
  static override args = {table: argument("The table's name.")}
  static override flags = {
    ...partyFlags,
    json: jsonFlag,
    'row-numbers': Flags.boolean({
      summary: "Put first each row's number, and any label that clients see for it.",
      exclusive: ['json'],
    }),
  }

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Download)
    const table = await (await this.owner(flags)).download(args.table, this.attended())
    if (flags.json) return this.printJson(table)
    const {csvLine} = await import('../../../src/show/output/csv.js')
    const {columns, rows} = table
    const ids = flags['row-numbers'] ? (['row', 'label'] as const).filter(id => id === 'row' || rows[0]?.label) : []
    // A reader would skip a blank line.
    const lineOf = (row: (typeof rows)[number]) =>
      csvLine([...ids.map(id => String(row[id])), ...columns.map(name => row.values[name]!)]).replace(/^\n/, '""\n')
    let isRead = await this.print(csvLine([...ids.map(id => unlike(columns, id)), ...columns]))
    for (let first = 0; isRead && first < rows.length; first += ROWS_AT_ONCE) {
      isRead = await this.print(
        rows
          .slice(first, first + ROWS_AT_ONCE)
          .map(lineOf)
          .join(''),
      )
    }
  }
}

const unlike = (columns: readonly string[], name: string): string =>
  columns.includes(name) ? unlike(columns, `_${name}`) : name
