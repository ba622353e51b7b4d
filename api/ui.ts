/** The query page, for a client of a deployment or on a file. */
import {basename} from 'node:path'
import {buffer} from 'node:stream/consumers'
import {engineOf} from '../src/search/engines/registry.js'
import {InputError} from '../src/base/errors.js'
import {progressInWords} from '../src/show/output/progress.js'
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
import {commandOf, optionsOf} from '../src/show/pages/query/form.js'
import {askShape, formShape, type Form, type GrantView, type Overview} from '../src/show/pages/query/messages.js'
import {inPageWords} from '../src/show/pages/query/next-steps.js'
import {servePage, type Routes, type RunningPage} from '../src/show/pages/query/server.js'
import {answerView, columnViews, previewOf} from '../src/show/pages/query/views.js'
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
import {CLIENT_UI, UI} from './ui-options.js'

export type ClientUiOptions = Options<typeof CLIENT_UI>
export type UiOptions = Options<typeof UI>

/** A table that the page can ask about. */
interface Offered {
  readonly name: string
  readonly known: KnownTable
  readonly grant?: GrantView
  /** By name, why a column of the file cannot be queried. */
  readonly untyped?: ReadonlyMap<string, string>
  /** The words of a command line before its question. */
  readonly command: readonly string[]
  ask(options: QueryOptions & Pick<SkylineOptions, 'onTable'>): Promise<Answer>
}

/** Serves the page for the tables that this client may query. It needs no server until a browser opens it. */
export async function clientUi(given: ClientUiOptions): Promise<RunningPage> {
  const options = checkOptions(given, CLIENT_UI)
  const config = configOf('client', pick(PARTY, options))
  const {deployment} = await enrolmentOf(config.home, 'client')
  const flags = options.typedArguments ?? ['--home', options.home]
  const fetchOffered = async (signal: AbortSignal): Promise<Offered[]> => {
    const tables = await withEndpoint(config, client =>
      client.call('c1', signal, stream => fetchGrantedTables(client, stream)),
    )
    return tables.map(granted => {
      const {manifest, grant, used} = granted
      const {expiresAt, quota, maxRows} = grant
      const quotaLeft = quota === undefined || used === undefined ? undefined : Math.max(0, quota - used)
      return {
        name: manifest.table,
        known: knownTable(granted, deployment.paillier.bits),
        grant: {expiresAt, quota, quotaLeft, maxRows, isFiltered: grant.view?.isFiltered ?? false},
        command: ['skyline', 'client', 'query', manifest.table, ...flags],
        ask: query => ask(config, manifest.table, query),
      }
    })
  }
  return servePage(routesOf(fetchOffered, false), options)
}

/** Serves the page for a file. Each question is answered as by `skyline`, with fresh keys. */
export async function ui(source: Source, given: UiOptions = {}): Promise<RunningPage> {
  const {port, onBug, onNotice, typedArguments, ...options} = checkOptions(given, UI)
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
  for (const notice of table.notices) onNotice?.(notice)
  const path = typeof source === 'string' ? source : 'FILE'
  const offered: Offered = {
    name: typeof again === 'string' ? basename(again) : 'table',
    known: knownFile(table, {engine, modes, keyBits}),
    command: ['skyline', 'run', ...(typedArguments ?? [path])],
    untyped,
    ask: query => skyline(again, {...options, ...(query.hideColumns && typed), ...query}),
  }
  return servePage(
    routesOf(() => Promise.resolve([offered]), true),
    {port, onBug},
  )
}

function routesOf(fetchOffered: (signal: AbortSignal) => Promise<Offered[]>, isTrial: boolean): Routes {
  /** Previews are made from these, so that the servers do not see a question being typed. */
  const offered = new Map<string, Offered>()
  const tableOf = (form: Form | undefined) => {
    const table = form && offered.get(form.table)
    if (!table) throw new InputError('The page and its server do not agree on this question. Reload the page.')
    return {form, table}
  }
  return {
    async '/tables'({signal}): Promise<Overview> {
      const tables = await fetchOffered(signal)
      for (const table of tables) offered.set(table.name, table)
      return {
        isTrial,
        tables: tables.map(({name, grant, untyped, known: {layout, schema, modes}}) => ({
          name,
          grant,
          modes,
          rows: layout.rows,
          columns: columnViews(schema, untyped),
        })),
      }
    },

    '/preview'({body}) {
      const {form, table} = tableOf(formShape.safeParse(body).data)
      return previewOf(explainOn(table.known, optionsOf(form)), commandOf(table.command, form))
    },

    async '/ask'({body, signal, report}) {
      const {data} = askShape.safeParse(body)
      const {form, table} = tableOf(data?.form)
      const options = optionsOf(form)
      const held: {schema?: Schema; table?: Table} = {}
      const answer = await table.ask({
        ...options,
        signal,
        onNotice: notice => report({notice: inPageWords(notice)}),
        onProgress: progress => report({progress: progressInWords(progress)}),
        onSchema: schema => (held.schema = schema),
        onTable: cells => (held.table = cells),
      })
      const plot = {
        schema: held.schema!,
        table: held.table,
        question: parseQuery(options).question,
        answer,
        width: data?.plotWidth,
      }
      return answerView(plot, table.known.schema, commandOf(table.command, form))
    },
  }
}
