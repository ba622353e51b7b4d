/** The query page, for a client of a deployment or on a file. */
import {basename} from 'node:path'
import {buffer} from 'node:stream/consumers'
import {checkArgument, checkOptions} from '../src/base/options/check.js'
import {pick, type Options} from '../src/base/options/declare.js'
import {knownFile} from '../src/parties/client/forecast.js'
import {keyBitsOf} from '../src/parties/owner/create-deployment.js'
import {engineOf} from '../src/search/engines/registry.js'
import {figureTerms} from '../src/search/kinds/figures/aggregates.js'
import {ENGINES} from '../src/search/query/choices.js'
import {MODES, protocolOf} from '../src/search/query/modes.js'
import {serveQueryPage, type Offered} from '../src/show/pages/query/routes.js'
import type {RunningPage} from '../src/show/pages/server.js'
import {withFigures} from '../src/table/describe.js'
import {readTable} from '../src/table/read.js'
import {hasDistances} from '../src/table/values/query-value.js'
import {enrolmentOf} from '../src/trust/homes/enrolment.js'
import {figuresFor} from './asked-file.js'
import {grantedTables, resultOf} from './client.js'
import {explainOn} from './explain.js'
import {PARTY} from './party-options.js'
import {configOf} from './party.js'
import {parseQuery} from './query-options.js'
import {LOCAL} from './run-options.js'
import {askFile} from './skyline.js'
import {SOURCE, sourceOf, tableOptionsOf, type Source} from './source.js'
import {CLIENT_UI, UI} from './ui-options.js'

export type {RunningPage}
export type ClientUiOptions = Options<typeof CLIENT_UI>
export type UiOptions = Options<typeof UI>

/** Serves the page for the tables that this client may query. It needs no server until a browser opens it. */
export async function clientUi(given: ClientUiOptions): Promise<RunningPage> {
  const options = checkOptions(given, CLIENT_UI)
  const config = configOf('client', pick(PARTY, options))
  // A home that has joined no deployment is refused now, and not in the browser.
  await enrolmentOf(config.home, 'client')
  const fetchOffered = async (signal: AbortSignal) =>
    (await grantedTables(config, signal)).map(({summary, knownOf}): Offered => {
      const {schema, figures} = knownOf()
      return {
        ...summary,
        schema,
        averaged: figures?.bounds.map(({column}) => schema.columns[column]!) ?? [],
        explain: query => explainOn(knownOf(query.from), query),
        ask: query => resultOf(config, summary.table, query),
      }
    })
  return serveQueryPage(fetchOffered, false, options)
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
  for (const notice of table.notices) checked.onNotice?.(notice)
  const known = knownFile(table, {engine, modes, keyBits})
  const offered: Offered = {
    grants: [],
    table: typeof again === 'string' ? basename(again) : 'table',
    schema: known.schema,
    rows: table.rows,
    averaged: table.columns.filter(column => 'scale' in column && hasDistances(column)),
    untyped,
    explain(query) {
      const figures = figuresFor(table, parseQuery(query, engine).question)
      return explainOn({...known, figures: figures && figureTerms(known.schema, figures)}, query)
    },
    ask: query => askFile(again, {...options, ...query}, {keepsTable: true}),
  }
  return serveQueryPage(() => Promise.resolve([offered]), true, checked)
}
