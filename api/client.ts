/** The client: it queries the tables that an owner has granted it. */
import {z} from 'zod'
import {clientMachine} from '../machines/parties/client.js'
import type {Explanation} from '../src/search/query/explanation.js'
import {disclosureOf, modeOf} from '../src/search/query/modes.js'
import type {Answer, Progress} from '../src/search/query/answer.js'
import {fetchGrantedTables} from '../src/parties/client/granted-table.js'
import {ClientQuery, type ParsedQuery} from '../src/parties/client/query.js'
import {summariseForClient, type TableSummary} from '../src/parties/summary.js'
import {checkArgument, checkOptions} from '../src/base/options/check.js'
import {option} from '../src/base/text/option-names.js'
import {JoiningParty, type PartyOptions} from './party.js'
import {runMachine} from './runtime/run-machine.js'
import {parseQuery, type QueryOptions} from './query-options.js'
import {withEndpoint, type PartyConfig} from './runtime/party-config.js'
import {holdEndpoint, type ClientSession} from './session.js'
import {CALL, type CallOptions} from './call-options.js'
import {QUERY} from './run-options.js'

export class Client extends JoiningParty {
  constructor(options: PartyOptions) {
    super('client', options)
  }

  /** The tables that this client may query now. */
  tables(options: Pick<CallOptions, 'signal'> = {}): Promise<TableSummary[]> {
    return tablesOf(this.config, options)
  }

  query(table: string, options: QueryOptions): Promise<Answer> {
    return checkAndAsk(this.config, table, options)
  }

  /** What each party would learn from this query, and how long it would take. It is not asked, and spends no quota. */
  explain(table: string, options: QueryOptions): Promise<Explanation> {
    return explain(this.config, table, options)
  }

  /** Keeps the connection and the channels open over many queries, until it is closed. */
  async session(): Promise<ClientSession> {
    const {config, close} = await holdEndpoint(this.config)
    const query = checkAndAsk.bind(undefined, config)
    return {query, tables: options => tablesOf(config, options), close}
  }
}

async function tablesOf(config: PartyConfig, options: Pick<CallOptions, 'signal'> = {}): Promise<TableSummary[]> {
  const {signal} = checkOptions(options, CALL)
  return withEndpoint(config, async client => {
    const offers = await client.call('c1', signal, stream => fetchGrantedTables(client, stream))
    return offers.map(summariseForClient)
  })
}

async function checkAndAsk(config: PartyConfig, table: string, given: QueryOptions): Promise<Answer> {
  return ask(config, table, checked(table, given))
}

function checked(table: string, options: QueryOptions): QueryOptions {
  checkArgument('table', table, z.string())
  return checkOptions(options, QUERY)
}

async function explain(config: PartyConfig, table: string, given: QueryOptions): Promise<Explanation> {
  const options = checked(table, given)
  return (await runQuery(config, {...parsed(table, options), explain: true}, options)).explanation
}

/** @internal */
export async function ask(config: PartyConfig, table: string, options: QueryOptions): Promise<Answer> {
  const query = parsed(table, options)
  const disclosure = disclosureOf(modeOf(query.options))
  if (disclosure) options.onNotice?.(disclosure)
  const {answer, schema} = await runQuery(config, query, options)
  options.onSchema?.(schema)
  if (answer.more) {
    const bound = answer.rows.length === options.limit ? option('limit') : "the grant's cap"
    options.onNotice?.(`The answer has more rows than these ${answer.rows.length}, which is ${bound}.`)
  }
  return answer
}

function parsed(table: string, options: QueryOptions): ParsedQuery {
  const {question, runOptions} = parseQuery(options)
  const {typed, onNotice} = options
  return {
    table,
    question,
    options: runOptions,
    typed,
    onNotice,
    onProgress: options.onProgress && neverFewerRounds(options.onProgress),
  }
}

function runQuery(config: PartyConfig, parsed: ParsedQuery, {signal, timeout}: QueryOptions): Promise<ClientQuery> {
  return withEndpoint(config, async client => {
    const query = new ClientQuery(client, parsed)
    try {
      await runMachine(config, clientMachine, {query, timeoutSeconds: timeout}, {signal, onProgress: parsed.onProgress})
        .ended
      return query
    } finally {
      await query.hangUp()
    }
  })
}

/** The client's own states count no rounds, so those after the loop keep the loop's count. */
function neverFewerRounds(onProgress: (progress: Progress) => void): typeof onProgress {
  let most = 0
  return progress => onProgress({...progress, rounds: (most = Math.max(most, progress.rounds))})
}
