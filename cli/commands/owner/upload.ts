import {UPLOAD} from '../../../api/owner-options.js'
import {flagsOf, optionsOf} from '../../flags/declared.js'
import {partyFlags} from '../../flags/home.js'
import {fileArgument} from '../../flags/kinds.js'
import {StoringCommand} from '../../storing-a-table.js'

export default class Upload extends StoringCommand {
  static override summary = 'Encrypt a table, store it with C1, and print which columns clients will receive.'
  static override description =
    'With --replace, grants and the earlier flags carry over, and lists such as --omit add to the earlier ones. A column that is new must be named in --columns or --omit. To lose over half the rows takes --yes, or an answer on a terminal.'
  static override examples = [
    '<%= config.bin %> owner upload patients.csv --table patients --omit name --home owner',
    '<%= config.bin %> owner upload patients.csv --table patients --key id --omit id --dry-run --home owner',
    '<%= config.bin %> owner upload march.csv --table patients --replace --home owner',
    '<%= config.bin %> owner upload north.csv --table patients --with south.json --with east.json --home north',
  ]
  // `--with` takes one card each time, so that the file may follow it. Cards after the file are its too.
  static override strict = false
  static override args = {file: fileArgument}
  static override flags = {...partyFlags, ...flagsOf(UPLOAD)}

  async run(): Promise<void> {
    const {args, argv, flags} = await this.parse(Upload)
    const [options, more] = [optionsOf(UPLOAD, flags), argv.slice(1) as string[]]
    if (more.length > 0 && !options.with) this.error(`Unexpected argument: ${more[0]!}`)
    const invited = options.with && [...options.with, ...more]
    const owner = await this.owner(flags)
    await this.store(options.dryRun, attended => owner.upload(args.file, {...options, with: invited, ...attended}))
  }
}
