import {createInterface} from 'node:readline'
import {printable} from '../../../src/base/text/printable.js'
import {partyFlags} from '../../flags/home.js'
import {fileArgument} from '../../flags/kinds.js'
import {OwnerCommand} from '../../owner-command.js'
import {describeTable} from '../../summaries.js'
import {UPLOAD} from '../../../api/owner-options.js'
import {flagsOf, optionsOf} from '../../flags/declared.js'

export default class Upload extends OwnerCommand {
  static override summary = 'Encrypt a table, store it with C1, and print which columns clients will receive.'
  static override description =
    'With --replace, grants and the earlier flags carry over, and lists such as --omit add to the earlier ones. A column that is new must be named in --columns or --omit. A table that would lose over half its rows is warned of, and on a terminal asked about.'
  static override examples = [
    '<%= config.bin %> owner upload patients.csv --table patients --omit name --home owner',
    '<%= config.bin %> owner upload patients.csv --table patients --key id --omit id --dry-run --home owner',
    '<%= config.bin %> owner upload march.csv --table patients --replace --home owner',
  ]
  static override args = {file: fileArgument}
  static override flags = {...partyFlags, ...flagsOf(UPLOAD)}

  async run(): Promise<void> {
    const {args, flags} = await this.parse(Upload)
    const options = optionsOf(UPLOAD, flags)
    const {dryRun} = options
    const attended = this.attended()
    const read: string[] = []
    const summary = await (
      await this.owner(flags)
    ).upload(args.file, {
      ...options,
      ...attended,
      onNotice: dryRun ? notice => read.push(`${printable(notice)}\n`) : attended.onNotice,
      confirm: process.stdin.isTTY && process.stderr.isTTY && args.file !== '-' ? ask : undefined,
    })
    await this.print(`${read.join('')}${describeTable(summary)}`)
    if (dryRun) this.notice('This was a dry run: nothing was sent.')
  }
}

/** The terminal stays in its usual mode, so that Ctrl-C ends the command. */
async function ask(question: string): Promise<boolean> {
  process.stderr.write(`${question} [y/N] `)
  const lines = createInterface({input: process.stdin})
  try {
    for await (const line of lines) return /^y(es)?$/i.test(line.trim())
    return false
  } finally {
    lines.close()
  }
}
