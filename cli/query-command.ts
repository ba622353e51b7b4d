/** What `run` and `client query` share: how an answer is printed. */
import {Flags, type Interfaces} from '@oclif/core'
import type {Answer} from '../api/index.js'
import {SkylineCommand} from './command.js'

const helpGroup = 'OUTPUT'

export const outputFlags = {
  json: Flags.boolean({summary: 'Print the rows and the statistics as JSON.', exclusive: ['csv'], helpGroup}),
  csv: Flags.boolean({summary: 'Print the rows as CSV. Default: an aligned table.', helpGroup}),
}

export abstract class QueryCommand extends SkylineCommand {
  protected async printAnswer(
    answer: Answer,
    {json, csv}: Interfaces.InferredFlags<typeof outputFlags>,
  ): Promise<void> {
    if (json) return this.printJson(answer)
    const format = csv
      ? (await import('../src/output/csv.js')).formatCsv
      : (await import('../src/output/aligned.js')).formatAligned
    await this.print(format(answer.columns, answer.rows))
    const {k, n, queryMs} = answer.stats
    if (!csv)
      this.notice(
        `${k.toLocaleString('en-US')} of ${n.toLocaleString('en-US')} rows, in ${queryMs.toLocaleString('en-US')} ms.`,
      )
  }
}
