/** The query page's three calls: the tables, a preview of a question, and its answer. */
import {z} from 'zod'
import {InputError} from '../../../base/errors.js'
import {checkOptions} from '../../../base/options/check.js'
import type {TableSummary} from '../../../parties/summary.js'
import type {Answer, Figures, Progress} from '../../../search/query/answer.js'
import type {Explanation} from '../../../search/query/explanation.js'
import {DEPLOYED, QUESTION} from '../../../search/query/options.js'
import type {Column, Schema} from '../../../table/schema.js'
import type {Table} from '../../../table/table.js'
import type {Plot} from '../../plots/plot.js'
import {inPageWords, type Teller} from '../faults.js'
import {htmlOf} from '../html.js'
import {servePage, type Routes, type RunningPage} from '../server.js'
import {figuresView, previewOf, rowsView} from './answer-view.js'
import type {AnswerView, Asked, Overview, Preview, TableView} from './messages.js'
import {stagesOf} from './stages.js'
import {columnViews, offersOf, termsOf} from './table-view.js'

interface Following {
  readonly signal: AbortSignal
  readonly onNotice: (notice: string) => void
  readonly onProgress: (progress: Progress) => void
}

/** A table that the page can ask about. */
export interface Offered extends Pick<TableSummary, 'table' | 'rows' | 'grants' | 'owners'> {
  readonly schema: Schema
  /** The columns whose means may be asked for. */
  readonly averaged: readonly Column[]
  /** By name, why a column of a file cannot be queried. */
  readonly untyped?: ReadonlyMap<string, string>
  /** It contacts nobody, so the servers do not see a question being typed. */
  explain(options: Asked['options']): Explanation
  ask(
    options: Asked['options'] & Following,
  ): Promise<Omit<Plot, 'answer'> & {answer: Answer | Figures; table?: Table | undefined}>
}

interface QueryPage extends Teller {
  readonly port?: number | undefined
  readonly commandFor?: ((table: string, options: object) => string) | undefined
}

const askedShape = z.object({
  table: z.string(),
  options: z.looseObject({}),
  plotWidth: z.int().min(280).max(2000).default(720),
})

export async function serveQueryPage(
  fetchOffered: (signal: AbortSignal) => Promise<Offered[]>,
  isTrial: boolean,
  page: QueryPage,
): Promise<RunningPage> {
  const offered = new Map<string, Offered>()
  const told = (message: string) => inPageWords(message, page)
  const checked = (options: object): Asked['options'] => checkOptions(options, {...QUESTION, ...DEPLOYED})

  function read(body: unknown) {
    const {data} = askedShape.safeParse(body)
    const table = data && offered.get(data.table)
    if (!table) throw new InputError('The page and its server do not agree on this question. Reload the page.')
    const options = checked(data.options)
    return {table, options, width: data.plotWidth, command: page.commandFor?.(table.table, options)}
  }

  function viewOf(table: Offered): TableView {
    const {table: name, schema, rows, grants, owners, averaged, untyped} = table
    const reasonFor = (name: string) => untyped?.get(name) && told(untyped.get(name)!)
    const columns = columnViews(
      schema,
      averaged.map(({name}) => name),
      reasonFor,
    )
    return {
      name,
      columns,
      offers: offersOf(columns, options => table.explain(checked(options))),
      terms: termsOf(rows, grants),
      owners: owners?.map(({name, granted = false}) => ({name, hasGranted: granted})),
    }
  }

  const routes: Routes = {
    async '/tables'({signal}): Promise<Overview> {
      const tables = await fetchOffered(signal)
      for (const table of tables) offered.set(table.table, table)
      return {isTrial, tables: tables.map(viewOf)}
    },

    '/preview'({body}): Preview {
      const {table, options, command} = read(body)
      return {...previewOf(table.explain(options), told), command}
    },

    async '/ask'({body, signal, report}): Promise<AnswerView> {
      const {table, options, width, command} = read(body)
      // What is said once the search has run, such as why the answer was cut, matters most.
      const [early, late]: [string[], string[]] = [[], []]
      let heard = early
      const {answer, ...asked} = await table.ask({
        ...options,
        signal,
        onNotice: notice => heard.push(notice),
        onProgress: stagesOf(stage => {
          if (stage.hasBegun) heard = late
          report({...stage, notices: early.map(told)})
        }),
      })
      const view = 'rows' in answer ? rowsView({...asked, answer}, table.schema, width) : figuresView(answer)
      const notes = asked.table?.notices ?? []
      const notices = [...late, ...view.notices, ...early.filter(notice => !notes.includes(notice))]
      return {...view, notices: notices.map(told), notes: notes.map(told), queryMs: answer.stats.queryMs, command}
    },
  }
  return servePage(await htmlOf('query', 'secure-skyline'), routes, page)
}
