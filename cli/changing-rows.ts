/** `append`, `update` and `upsert`, which differ only in what they do with a file's rows. */
import type {Command} from '@oclif/core'
import {ROWS} from '../api/owner-options.js'
import {count} from '../src/base/text/wording.js'
import {flagsOf, optionsOf} from './flags/declared.js'
import {partyFlags} from './flags/home.js'
import {fileArgument} from './flags/kinds.js'
import {OwnerCommand} from './owner-command.js'
import {describeVersion} from './summaries.js'

const SUMMARIES = {
  append: 'Add rows to a table, numbered on from the highest number ever used.',
  update: 'Replace the rows that have the keys in a file. They keep their numbers.',
  upsert: 'Replace the rows whose keys a table has, and add the others.',
}

export function rowsCommand(change: keyof typeof SUMMARIES): Command.Class {
  return class ChangeRows extends OwnerCommand {
    static override summary = SUMMARIES[change]
    static override description =
      "The file has the table's columns, in any order, and writes its cells as the table does. The whole table is stored afresh, so the servers do not learn which rows changed."
    static override examples = [`<%= config.bin %> owner ${change} week.csv --table patients --home owner`]
    static override args = {file: fileArgument}
    static override flags = {...partyFlags, ...flagsOf(ROWS)}

    async run(): Promise<void> {
      const {args, flags} = await this.parse(ChangeRows)
      const options = optionsOf(ROWS, flags)
      const summary = await (await this.owner(flags))[change](args.file, {...options, ...this.attended()})
      const [added, updated] = options.dryRun ? ['Would add', 'Would update'] : ['Added', 'Updated']
      const done = [
        change !== 'update' && `${added} ${count(summary.added, 'row')}.`,
        change !== 'append' && `${updated} ${count(summary.updated, 'row')}.`,
      ]
      await this.report(`${done.filter(Boolean).join(' ')}\n${describeVersion(summary)}`, summary)
      if (options.dryRun) this.notice('This was a dry run: nothing was changed.')
    }
  }
}
