import {Flags} from '@oclif/core'
import {MODES, type Mode} from '../../../src/query/modes.js'
import {partyFlags} from '../../flags/home.js'
import {commaSeparated, repeatable, tableFlag, threadsFlag} from '../../flags/kinds.js'
import {fileArgument, tableFlags, tableOptions} from '../../flags/table.js'
import {OwnerCommand} from '../../owner-command.js'
import {describeTable} from '../../summaries.js'

export default class Upload extends OwnerCommand {
  static override summary = 'Encrypt a table, store it with C1, and print which columns clients will receive.'
  static override description =
    'With --replace, grants and the earlier flags carry over, and lists such as --omit add to the earlier ones. A column that is new must be named in --columns or --omit.'
  static override examples = [
    '<%= config.bin %> owner upload patients.csv --table patients --omit name --home owner',
    '<%= config.bin %> owner upload march.csv --table patients --replace --home owner',
  ]
  static override args = {file: fileArgument}
  static override flags = {
    ...partyFlags,
    ...tableFlags,
    table: tableFlag,
    replace: Flags.boolean({summary: 'Make a new version of a table that exists.'}),
    allow: repeatable(`The modes that clients may use, of ${MODES.join(', ')}. Default: fssp.`, 'MODE,...'),
    'min-partition': Flags.integer({summary: 'The fewest rows in a partition. Default: 64.', helpValue: 'N'}),
    threads: threadsFlag,
  }

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Upload)
    const {table, replace, threads, 'min-partition': minPartition} = flags
    const terms = {table, replace, threads, minPartition, allow: commaSeparated(flags.allow) as Mode[] | undefined}
    const owner = await this.owner(flags)
    await this.print(
      describeTable(await owner.upload(args.file, {...terms, ...tableOptions(flags), ...this.attended()})),
    )
  }
}
