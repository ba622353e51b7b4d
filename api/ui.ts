/** The query page, for a client of a deployment or on a file. */
import {basename} from 'node:path'
import {buffer} from 'node:stream/consumers'
import {z} from 'zod'
import {LOCAL} from './run-options.js'
import {engineOf} from '../src/search/engines/registry.js'
import {InputError} from '../src/base/errors.js'
import {knownFile, knownTable, type KnownTable} from '../src/parties/client/forecast.js'
import {fetchGrantedTables} from '../src/parties/client/granted-table.js'
import {enrolmentOf} from '../src/trust/homes/enrolment.js'
import {keyBitsOf} from '../src/parties/owner/create-deployment.js'
import type {Answer} from '../src/search/query/answer.js'
import {ENGINES} from '../src/search/query/choices.js'
import {MODES, protocolOf} from '../src/search/query/modes.js'
import {withFigures} from '../src/table/describe.js'
import {readTable, type Table} from '../src/table/read.js'
import type {Schema} from '../src/table/schema.js'
import {inPageWords} from '../src/show/pages/faults.js'
import {htmlOf} from '../src/show/pages/html.js'
import type {AnswerView, Overview, TableView} from '../src/show/pages/query/messages.js'
import {servePage, type Routes, type RunningPage} from '../src/show/pages/server.js'
import {QUESTION} from '../src/search/query/options.js'
import {previewOf, rowsView} from '../src/show/pages/query/answer-view.js'
import {stagesOf} from '../src/show/pages/query/stages.js'
import {columnViews, offersOf, termsOf} from '../src/show/pages/query/table-view.js'
import {summariseForClient, type GrantSummary} from '../src/parties/summary.js'
import {checkArgument, checkOptions} from '../src/base/options/check.js'
import {ask} from './client.js'
import {explainOn} from './explain.js'
import {configOf} from './party.js'
import {parseQuery, type QueryOptions} from './query-options.js'
import {withEndpoint} from './runtime/party-config.js'
import {skyline, type SkylineOptions} from './skyline.js'
import {SOURCE, sourceOf, tableOptionsOf, type Source} from './source.js'
import {pick, type Options} from '../src/base/options/declare.js'
import {PARTY} from './party-options.js'
import {CLIENT_UI, PAGE, UI} from './ui-options.js'

export type {RunningPage}
export type ClientUiOptions = Options<typeof CLIENT_UI>
export type UiOptions = Options<typeof UI>

/** A table that the page can ask about. */
interface Offered {
  readonly name: string
  readonly known: KnownTable
  readonly grant?: GrantSummary | undefined
  /** By name, why a column of the file cannot be queried. */
  readonly untyped?: ReadonlyMap<string, string>
  ask(options: QueryOptions & Pick<SkylineOptions, 'onTable'>): Promise<Answer>
}

/** Serves the page for the tables that this client may query. It needs no server until a browser opens it. */
export async function clientUi(given: ClientUiOptions): Promise<RunningPage> {
  const options = checkOptions(given, CLIENT_UI)
  const config = configOf('client', pick(PARTY, options))
  const {deployment} = await enrolmentOf(config.home, 'client')
  const fetchOffered = async (signal: AbortSignal): Promise<Offered[]> => {
    const tables = await withEndpoint(config, client =>
      client.call('c1', signal, stream => fetchGrantedTables(client, stream)),
    )
    return tables.map(granted => {
      const {manifest} = granted
      return {
        name: manifest.table,
        known: knownTable(granted, deployment.paillier.bits),
        grant: summariseForClient(granted).grants[0],
        ask: query => ask(config, manifest.table, query),
      }
    })
  }
  return serve(fetchOffered, false, options)
}

/** Serves the page for a file. Each question is answered as by `skyline`, with fresh keys. */
export async function ui(source: Source, given: UiOptions = {}): Promise<RunningPage> {
  const checked = checkOptions(given, UI)
  const options = pick(LOCAL, checked)
  const {engine = ENGINES[0]} = options
  const modes = MODES.filter(mode => engineOf(engine).protocols.includes(protocolOf(mode)))
  const keyBits = keyBitsOf(options)
  checkArgument('source', source, SOURCE)

  // Standard input can be read only once.
  const again = source === '-' ? await buffer(process.stdin) : source
  const untyped = new Map<string, string>()
  const usage = {ordered: [], values: [], onUntyped: (name: string, reason: string) => untyped.set(name, reason)}
  const table = withFigures(await readTable(sourceOf(again), tableOptionsOf(options), usage))
  // Hiding the columns types them all, unless it is told which.
  const typed = untyped.size > 0 ? {columns: table.columns.map(({name}) => name)} : {}
  for (const notice of table.notices) checked.onNotice?.(notice)
  const offered: Offered = {
    name: typeof again === 'string' ? basename(again) : 'table',
    known: knownFile(table, {engine, modes, keyBits}),
    untyped,
    ask: query => skyline(again, {...options, ...(query.hideColumns && typed), ...query}),
  }
  return serve(() => Promise.resolve([offered]), true, checked)
}

const askedShape = z.object({
  table: z.string(),
  options: z.looseObject({}),
  plotWidth: z.int().min(280).max(2000).default(720),
})

async function serve(
  fetchOffered: (signal: AbortSignal) => Promise<Offered[]>,
  isTrial: boolean,
  page: Options<typeof PAGE>,
): Promise<RunningPage> {
  /** Previews are made from these, so that the servers do not see a question being typed. */
  const offered = new Map<string, Offered>()
  const told = (message: string) => inPageWords(message, page)
  function read(body: unknown) {
    const {data} = askedShape.safeParse(body)
    const table = data && offered.get(data.table)
    if (!table) throw new InputError('The page and its server do not agree on this question. Reload the page.')
    const options: QueryOptions = checkOptions(data.options, QUESTION)
    return {table, options, width: data.plotWidth, command: page.commandFor?.(table.name, options)}
  }
  function viewOf({name, grant, untyped, known}: Offered): TableView {
    const columns = columnViews(known.schema, [], name => (untyped?.has(name) ? told(untyped.get(name)!) : undefined))
    const offers = offersOf(columns, options => explainOn(known, checkOptions(options, QUESTION)))
    return {name, columns, offers, terms: termsOf(known.layout.rows, grant)}
  }
  const routes: Routes = {
    async '/tables'({signal}): Promise<Overview> {
      const tables = await fetchOffered(signal)
      for (const table of tables) offered.set(table.name, table)
      return {isTrial, tables: tables.map(viewOf)}
    },

    '/preview'({body}) {
      const {table, options, command} = read(body)
      return {...previewOf(explainOn(table.known, options), told), command}
    },

    async '/ask'({body, signal, report}): Promise<AnswerView> {
      const {table, options, width, command} = read(body)
      const held: {schema?: Schema; table?: Table} = {}
      const heard: string[] = []
      const answer = await table.ask({
        ...options,
        signal,
        onNotice: notice => heard.push(notice),
        onProgress: stagesOf(report),
        onSchema: schema => (held.schema = schema),
        onTable: cells => (held.table = cells),
      })
      const plot = {
        schema: held.schema!,
        table: held.table,
        question: parseQuery(options).question,
        answer,
      }
      const view = rowsView(plot, table.known.schema, width)
      const notes = plot.table?.notices ?? []
      // What is said last, such as why the answer was cut, matters most.
      const notices = [...view.notices, ...heard.filter(notice => !notes.includes(notice)).reverse()]
      return {...view, notices: notices.map(told), notes: notes.map(told), queryMs: answer.stats.queryMs, command}
    },
  }
  return servePage(await htmlOf('query', 'secure-skyline'), routes, page)
}
