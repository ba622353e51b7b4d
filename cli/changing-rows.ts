/** `append` and `update`, which differ only in what they do with a file's rows. */
import type {Command} from '@oclif/core'
import {count} from '../src/base/text/wording.js'
import {partyFlags} from './flags/home.js'
import {fileArgument} from './flags/kinds.js'
import {OwnerCommand} from './owner-command.js'
import {describeTable} from './summaries.js'
import {ROWS} from '../api/owner-options.js'
import {flagsOf, optionsOf} from './flags/declared.js'

const WORDS = {
  append: {summary: 'Add rows to a table, numbered on from the highest number ever used.', done: 'Added'},
  update: {summary: 'Replace the rows that have the keys in a file. They keep their numbers.', done: 'Updated'},
}

export function rowsCommand(change: keyof typeof WORDS): Command.Class {
  return class ChangeRows extends OwnerCommand {
    static override summary = WORDS[change].summary
    static override description =
      "The file has the table's columns, in any order, and writes its cells as the table does. The whole table is stored afresh, so the servers do not learn which rows changed."
    static override examples = [`<%= config.bin %> owner ${change} week.csv --table patients --home owner`]
    static override args = {file: fileArgument}
    static override flags = {...partyFlags, ...flagsOf(ROWS)}

    async run(): Promise<void> {
      const {args, flags} = await this.parse(ChangeRows)
      const owner = await this.owner(flags)
      const summary = await owner[change](args.file, {...optionsOf(ROWS, flags), ...this.attended()})
      await this.print(`${WORDS[change].done} ${count(summary.changed, 'row')}.\n${describeTable(summary)}`)
    }
  }
}
