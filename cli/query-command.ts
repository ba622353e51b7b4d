/** What `run` and `client query` share: how an answer is printed, written and pictured. */
import {once} from 'node:events'
import {stat} from 'node:fs/promises'
import {resolve} from 'node:path'
import {Flags, type Interfaces} from '@oclif/core'
import type {Answer, QueryOptions} from '../api/index.js'
import type {Asked} from '../api/skyline.js'
import {InputError} from '../src/base/errors.js'
import {option} from '../src/base/text/option-names.js'
import {count, list, quote} from '../src/base/text/wording.js'
import type {Observer} from '../src/parties/observation.js'
import type {AnswerRow, Figures} from '../src/search/query/answer.js'
import type {Explanation} from '../src/search/query/explanation.js'
import type {Role} from '../src/trust/access/card.js'
import {SkylineCommand} from './command.js'
import {plotFlag, tracingFlags} from './flags/pictures.js'
import {withFlags} from './flags/spelling.js'
import {openTracing} from './tracing.js'

const helpGroup = 'OUTPUT'

/** A grant's cap or budget has cut the answer short of what was asked. */
const DONE_IN_PART = 5

export const outputFlags = {
  json: Flags.boolean({summary: 'Print the rows and the statistics as JSON.', exclusive: ['csv'], helpGroup}),
  csv: Flags.boolean({summary: 'Print the rows as CSV. Default: an aligned table.', helpGroup}),
  out: Flags.string({
    summary: 'Write the rows to a Parquet file, with typed columns, in place of the aligned table.',
    helpValue: 'FILE.parquet',
    exclusive: ['explain'],
    helpGroup,
  }),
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

interface Asking {
  /** Those that this process plays. */
  readonly parties: readonly Role[]
  readonly options: QueryOptions
  /** The table's, under `run`. */
  readonly file?: string
}

export abstract class QueryCommand extends SkylineCommand {
  protected async answer(
    flags: OutputFlags,
    asking: Asking,
    ask: (observer?: Observer) => Promise<Asked>,
  ): Promise<void> {
    const writers = await writersFor(flags, asking)
    let traceFailure: InputError | undefined
    const tracing = await openTracing(flags, asking.parties, error => (traceFailure = error))
    try {
      if (tracing.url) this.notice(`Watch at ${tracing.url}`)
      const {answer, ...asked} = await ask(tracing.observer)
      if ('rows' in answer) {
        await this.#printRows(answer, flags)
        for (const write of writers) await write({...asked, answer})
        if (answer.cut === 'cap' || answer.cut === 'budget') process.exitCode ||= DONE_IN_PART
      } else await this.#printFigures(answer, flags)
      if (tracing.url) await this.#keepServing(asking.options.signal!)
    } finally {
      await tracing.close()
    }
    if (traceFailure) throw traceFailure
  }

  protected async printExplanation(explanation: Explanation, {json}: OutputFlags): Promise<void> {
    const spelt = (sentences: readonly string[]) => sentences.map(withFlags)
    const {client, c1, c2, broker} = explanation.learns
    const learns = {client: spelt(client), c1: spelt(c1), c2: spelt(c2), broker: spelt(broker)}
    if (json) return this.printJson({...explanation, learns, notices: spelt(explanation.notices)})
    for (const notice of explanation.notices) this.notice(notice)
    await this.print((await import('../src/show/output/explanation.js')).formatExplanation({...explanation, learns}))
  }

  /** Most queries end before a browser has opened. */
  async #keepServing(signal: AbortSignal): Promise<void> {
    this.notice('The page stays up until Ctrl-C.')
    if (!signal.aborted) await once(signal, 'abort')
    signal.throwIfAborted()
  }

  async #printRows(answer: Answer, {json, csv, out, distances}: OutputFlags): Promise<void> {
    if (json) return this.printJson(answer)
    const {tabulate} = await import('../src/show/output/answer.js')
    if (csv || out === undefined) await this.#printLines(tabulate(answer.columns, answer.rows, {distances}), csv)
    const units = Object.entries(answer.units ?? {}).map(([name, unit]) => `${quote(name)} in ${unit}`)
    if (distances && units.length > 0) this.notice(`Distances: ${units.join(', ')}.`)
    const {k, n, queryMs} = answer.stats
    const summary = `${k.toLocaleString('en-US')} of ${n.toLocaleString('en-US')} rows${ownersOf(answer)}`
    if (!csv || answer.owners) this.notice(`${summary}, in ${queryMs.toLocaleString('en-US')} ms.`)
  }

  async #printFigures(figures: Figures, {json, csv}: OutputFlags): Promise<void> {
    if (json) return this.printJson(figures)
    await this.#printLines((await import('../src/show/output/answer.js')).tabulateFigures(figures), csv)
    const {epsilon, epsilonLeft, stats} = figures
    this.notice(
      `From a table of ${count(stats.n, 'row')}${ownersOf(figures)}. Each figure has noise in it, and is within its margin ` +
        `19 times in 20. Epsilon: ${epsilon} spent${epsilonLeft === undefined ? '' : `, ${epsilonLeft} left`}.`,
    )
  }

  async #printLines(lines: readonly (readonly string[])[], csv: boolean): Promise<void> {
    await this.print(
      csv
        ? lines.map((await import('../src/show/output/csv.js')).csvLine).join('')
        : (await import('../src/show/output/aligned.js')).aligned(lines),
    )
  }
}

const ownersOf = ({owners}: Answer | Figures) => (owners ? ` of ${list(owners)}` : '')

type Writer = (asked: Asked & {answer: Answer}) => Promise<void>

/** Their files are checked before the query, since an answer costs quota and budget. */
async function writersFor({plot, out, trace, distances}: OutputFlags, {options, file}: Asking): Promise<Writer[]> {
  const writers: Writer[] = []
  for (const [name, path] of Object.entries({plot, out})) {
    if (path === undefined) continue
    if (options.count || options.mean) throw new InputError(`${option(name)} needs rows, and figures have none.`)
    if (trace !== undefined && resolve(trace) === resolve(path)) {
      throw new InputError(`${option(name)} and ${option('trace')} name one file.`)
    }
    if (file !== undefined && (await areOneFile(file, path))) {
      throw new InputError(`${option(name)} would overwrite the table itself.`)
    }
  }
  if (plot !== undefined) {
    const write = await (await import('../src/show/figures/files.js')).pictureFile('plot', plot, ['.svg'])
    writers.push(async asked => write((await import('../src/show/plots/plot.js')).plotOf(asked)))
  }
  if (out !== undefined) {
    const write = await (await import('../src/show/figures/files.js')).pictureFile('out', out, ['.parquet'])
    const {parquetOf} = await import('../src/show/output/parquet.js')
    writers.push(async ({answer, schema, sources}) => {
      const schemaOf = ({owner}: AnswerRow) => sources.find(source => source.owner === owner)?.schema ?? schema
      await write(await parquetOf(answer, schema, {distances}, schemaOf))
    })
  }
  return writers
}

async function areOneFile(...paths: [string, string]): Promise<boolean> {
  const [a, b] = await Promise.all(paths.map(path => stat(path).catch(() => undefined)))
  return a !== undefined && a.dev === b?.dev && a.ino === b.ino
}
