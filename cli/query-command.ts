/** What `run` and `client query` share: how an answer is printed, and the pictures of a query. */
import {once} from 'node:events'
import {resolve} from 'node:path'
import {Flags, type Interfaces} from '@oclif/core'
import type {Answer, QueryOptions} from '../api/index.js'
import type {Role} from '../src/trust/access/card.js'
import {InputError} from '../src/base/errors.js'
import type {Observer} from '../src/parties/observation.js'
import type {Explanation} from '../src/search/query/explanation.js'
import type {Schema} from '../src/table/schema.js'
import type {Table} from '../src/table/table.js'
import {SkylineCommand} from './command.js'
import {tracingFlags, plotFlag} from './flags/pictures.js'
import {openOnlooker} from './tracing.js'

const helpGroup = 'OUTPUT'

export const outputFlags = {
  json: Flags.boolean({summary: 'Print the rows and the statistics as JSON.', exclusive: ['csv'], helpGroup}),
  csv: Flags.boolean({summary: 'Print the rows as CSV. Default: an aligned table.', helpGroup}),
  distances: Flags.boolean({
    summary: "Add a column for each --near column's distance, and under --top the score. JSON always has them.",
    helpGroup,
  }),
  explain: Flags.boolean({
    summary: 'Print what each party would learn, and the likely time. Nothing is asked, and no quota is spent.',
    helpGroup,
  }),
  plot: plotFlag,
  ...tracingFlags,
}

type OutputFlags = Interfaces.InferredFlags<typeof outputFlags>

/** What the pictures need to be told of a query. */
interface Hooks {
  observer: Observer | undefined
  onSchema?: (schema: Schema) => void
  onTable?: (table: Table) => void
}

export abstract class QueryCommand extends SkylineCommand {
  /** @param parties those that this process plays */
  protected async answer(
    flags: OutputFlags,
    {parties, options}: {parties: readonly Role[]; options: QueryOptions},
    ask: (hooks: Hooks) => Promise<Answer>,
  ): Promise<void> {
    const plot = flags.plot === undefined ? undefined : await plotter(flags.plot, flags.trace, options)
    let traceFailure: InputError | undefined
    const tracing = await openOnlooker(flags, parties, error => (traceFailure = error))
    try {
      if (tracing.url) this.notice(`Watch at ${tracing.url}`)
      const answer = await ask({observer: tracing.observer, ...plot?.hooks})
      await this.#printAnswer(answer, flags)
      await plot?.draw(answer)
      if (tracing.url) await this.#keepServing(options.signal!)
    } finally {
      await tracing.close()
    }
    if (traceFailure) throw traceFailure
  }

  protected async printExplanation(explanation: Explanation, {json}: OutputFlags): Promise<void> {
    if (json) return this.printJson(explanation)
    for (const notice of explanation.notices) this.notice(notice)
    await this.print((await import('../src/show/output/explanation.js')).formatExplanation(explanation))
  }

  /** Most queries end before a browser has opened. */
  async #keepServing(signal: AbortSignal): Promise<void> {
    this.notice('The page stays up until Ctrl-C.')
    if (!signal.aborted) await once(signal, 'abort')
    signal.throwIfAborted()
  }

  async #printAnswer(answer: Answer, {json, csv, distances}: OutputFlags): Promise<void> {
    if (json) return this.printJson(answer)
    const format = csv
      ? (await import('../src/show/output/csv.js')).formatCsv
      : (await import('../src/show/output/aligned.js')).formatAligned
    await this.print(format(answer.columns, answer.rows, {distances}))
    const {k, n, queryMs} = answer.stats
    if (!csv)
      this.notice(
        `${k.toLocaleString('en-US')} of ${n.toLocaleString('en-US')} rows, in ${queryMs.toLocaleString('en-US')} ms.`,
      )
  }
}

async function plotter(path: string, trace: string | undefined, options: QueryOptions) {
  if (trace !== undefined && resolve(trace) === resolve(path)) throw new InputError('--plot and --trace name one file.')
  const write = await (await import('../src/show/figures/files.js')).pictureFile('--plot', path, ['.svg'])
  const held: {schema?: Schema; table?: Table} = {}
  return {
    hooks: {onSchema: (schema: Schema) => (held.schema = schema), onTable: (table: Table) => (held.table = table)},
    async draw(answer: Answer) {
      const {plotOf} = await import('../src/show/plots/plot.js')
      const {question} = (await import('../api/query-options.js')).parseQuery(options)
      await write(plotOf({schema: held.schema!, table: held.table, question, answer}))
    },
  }
}
