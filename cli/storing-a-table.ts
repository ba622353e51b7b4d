/** `upload` and `contribute`, which both store a whole file. */
import type {ChangeOptions, UploadOptions} from '../api/owner.js'
import {printable} from '../src/base/text/printable.js'
import type {TableSummary} from '../src/parties/summary.js'
import {withFlags} from './flags/spelling.js'
import {OwnerCommand} from './owner-command.js'
import {describeTable} from './summaries.js'

type Attended = ChangeOptions & Pick<UploadOptions, 'confirm'>

export abstract class StoringCommand extends OwnerCommand {
  /** How the file was read is a dry run's result, and so goes to standard output. */
  protected async store(
    dryRun: boolean | undefined,
    call: (options: Attended) => Promise<TableSummary>,
  ): Promise<void> {
    const attended = this.attended()
    const read: string[] = []
    const onNotice = dryRun ? (notice: string) => read.push(`${printable(withFlags(notice))}\n`) : attended.onNotice
    const summary = await call({...attended, onNotice, confirm: this.confirm})
    if (!dryRun) return this.report(describeTable({...summary, grants: []}) + carriedOver(summary))
    await this.print(`${read.join('')}${describeTable(summary)}`)
    this.notice('This was a dry run: nothing was sent.')
  }
}

const carriedOver = ({grants: {length}}: TableSummary) => (length > 0 ? `  grants carried over: ${length}\n` : '')
