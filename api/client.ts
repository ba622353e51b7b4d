/** The client: it queries the tables that an owner has granted it. */
import {z} from 'zod'
import {clientMachine} from '../machines/parties/client.js'
import {Handle} from '../machines/steps.js'
import {checkArgument, checkOptions} from '../src/base/options/check.js'
import {Connections} from '../src/parties/client/connections.js'
import {knownTable, type KnownTable} from '../src/parties/client/forecast.js'
import {fetchAllGranted, type GrantedTable} from '../src/parties/client/granted-table.js'
import type {ParsedQuery} from '../src/parties/client/query.js'
import type {QueryResult} from '../src/parties/client/result.js'
import {summariseForClient, type TableSummary} from '../src/parties/summary.js'
import type {Answer, Figures, Progress} from '../src/search/query/answer.js'
import type {Explanation} from '../src/search/query/explanation.js'
import {disclosureOf, modeOf} from '../src/search/query/modes.js'
import {MemoryHome} from '../src/trust/homes/home.js'
import {CALL, type CallOptions} from './call-options.js'
import {configOf, JoiningParty, type PartyOptions} from './party.js'
import {parseQuery, type AskingFigures, type QueryOptions} from './query-options.js'
import {QUERY} from './run-options.js'
import {openEndpoint, withEndpoint, type PartyConfig} from './runtime/party-config.js'
import {runMachine} from './runtime/run-machine.js'
import {holdEndpoint} from './runtime/held-endpoint.js'

/** Each query is checked, charged and split afresh, as a lone one is. Several may run at once. */
export interface ClientSession extends Pick<Client, 'query' | 'tables'> {
  /** Ends the queries that still run. An open session keeps the process alive. */
  close(): Promise<void>
}

export class Client extends JoiningParty {
  constructor(options: PartyOptions) {
    super('client', options)
  }

  /** The tables that this client may query now. */
  async tables(options: CallOptions = {}): Promise<TableSummary[]> {
    return tablesOf(this.config, checkOptions(options, CALL))
  }

  query(table: string, options: QueryOptions & AskingFigures): Promise<Figures>
  query(table: string, options: QueryOptions): Promise<Answer>
  async query(table: string, options: QueryOptions): Promise<Answer | Figures> {
    return (await resultOf(this.config, table, checked(table, options))).answer
  }

  /** What each party would learn from this query, and how long it would take. It is not asked, and spends no quota. */
  async explain(table: string, given: QueryOptions): Promise<Explanation> {
    const options = checked(table, given)
    return (await runQuery(this.config, {...parsed(table, options), onlyExplains: true}, options)) as Explanation
  }

  /** Keeps the home and the connection to the broker open over many queries, until it is closed. */
  async session(): Promise<ClientSession> {
    const {call, close} = await holdEndpoint(this.config)
    async function query(table: string, given: QueryOptions): Promise<Answer | Figures> {
      const options = checked(table, given)
      return (await call(options.signal, (config, signal) => resultOf(config, table, {...options, signal}))).answer
    }
    async function tables(options: CallOptions = {}): Promise<TableSummary[]> {
      return call(checkOptions(options, CALL).signal, (config, signal) => tablesOf(config, {...options, signal}))
    }
    return {query: query as Client['query'], tables, close}
  }
}

const tablesOf = async (config: PartyConfig, {signal, onNotice}: CallOptions): Promise<TableSummary[]> =>
  (await grantedTables(config, signal, onNotice)).map(({summary}) => summary)

/** @internal Each table that this client may query, and what it knows of the granted parts of some owners, or of all. */
export function grantedTables(
  config: PartyConfig,
  signal: AbortSignal | undefined,
  onNotice?: CallOptions['onNotice'],
): Promise<{summary: TableSummary; knownOf: (from?: readonly string[]) => KnownTable}[]> {
  return withEndpoint(config, async client => {
    const tables = await client.call('c1', signal, stream => fetchAllGranted(client, stream, onNotice))
    const {bits} = client.deployment.paillier
    return tables.map(parts => ({
      summary: summariseForClient(parts),
      knownOf: from => knownTable(namedIn(from, parts), bits),
    }))
  })
}

function namedIn(from: readonly string[] | undefined, parts: readonly GrantedTable[]): readonly GrantedTable[] {
  const named = parts.filter(({owner}) => from?.includes(owner.name))
  return named.length > 0 ? named : parts
}

function checked(table: string, options: QueryOptions): QueryOptions {
  checkArgument('table', table, z.string())
  return checkOptions(options, QUERY)
}

/** @internal */
export const askTable = async (party: PartyOptions, table: string, options: QueryOptions): Promise<QueryResult> =>
  resultOf(configOf('client', party), table, checked(table, options))

/** @internal */
export async function resultOf(config: PartyConfig, table: string, options: QueryOptions): Promise<QueryResult> {
  const query = parsed(table, options)
  const disclosure = disclosureOf(modeOf(query.options))
  if (disclosure) options.onNotice?.(disclosure)
  return (await runQuery(config, {...query, hasReadFile: config.home instanceof MemoryHome}, options)) as QueryResult
}

function parsed(table: string, options: QueryOptions): ParsedQuery {
  const {question, runOptions} = parseQuery(options)
  const {typed, onNotice, onProgress} = options
  return {table, question, options: runOptions, typed, onNotice, onProgress: onProgress && neverFewerRounds(onProgress)}
}

async function runQuery(config: PartyConfig, parsed: ParsedQuery, {signal, timeout}: QueryOptions): Promise<unknown> {
  const {endpoint, nats} = await openEndpoint(config)
  const connections = new Connections(endpoint, async () => nats?.close())
  try {
    const input = {query: new Handle({...parsed, connections, attempt: 1}), timeoutSeconds: timeout}
    const {result} = await runMachine(config, clientMachine, input, {signal, onProgress: parsed.onProgress}).ended
    return result!.value
  } finally {
    await connections.hangUp()
  }
}

/** The client's own states count no rounds, so those after the loop keep the loop's count. */
function neverFewerRounds(onProgress: (progress: Progress) => void): typeof onProgress {
  let most = 0
  return progress => onProgress({...progress, rounds: (most = Math.max(most, progress.rounds))})
}
