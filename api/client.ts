/** The client: it queries the tables that an owner has granted it. */
import {clientMachine} from '../machines/parties/client.js'
import {disclosureOf} from '../src/query/modes.js'
import {modeOf} from '../src/query/modes.js'
import type {Answer, Progress} from '../src/query/answer.js'
import {fetchGrantedTables} from '../src/parties/client/granted-table.js'
import {ClientQuery} from '../src/parties/client/query.js'
import {summarise, type TableSummary} from '../src/parties/summary.js'
import {JoiningParty, type PartyOptions} from './party.js'
import {runMachine, type CallOptions} from './runtime/run-machine.js'
import {parseQuery, type QueryOptions} from './query-options.js'
import {withEndpoint, type PartyConfig} from './runtime/party-config.js'

export class Client extends JoiningParty {
  constructor(options: PartyOptions) {
    super('client', options)
  }

  /** The tables that this client may query now. */
  tables({signal}: Pick<CallOptions, 'signal'> = {}): Promise<TableSummary[]> {
    return withEndpoint(this.config, async client => {
      const offers = await client.call('c1', signal, stream => fetchGrantedTables(client, stream))
      return offers.map(({manifest, schema, grant}) =>
        summarise(manifest, {columns: schema.names, queryable: schema.columns.map(({name}) => name)}, [grant]),
      )
    })
  }

  query(table: string, options: QueryOptions): Promise<Answer> {
    return ask(this.config, table, options)
  }
}

/** @internal */
export async function ask(config: PartyConfig, table: string, options: QueryOptions): Promise<Answer> {
  const {question, runOptions} = parseQuery(options)
  const {signal, timeout: timeoutSeconds, onNotice} = options
  const onProgress = options.onProgress && neverFewerRounds(options.onProgress)
  const disclosure = disclosureOf(modeOf(runOptions))
  if (disclosure) onNotice?.(disclosure)

  const answer = await withEndpoint(config, async client => {
    const query = new ClientQuery(client, {
      table,
      question,
      options: runOptions,
      typed: options.typed,
      onNotice,
      onProgress,
    })
    try {
      await runMachine(config, clientMachine, {query, timeoutSeconds}, {signal, onProgress}).ended
      options.onSchema?.(query.schema)
      return query.answer
    } finally {
      await query.hangUp()
    }
  })
  if (answer.more) {
    const bound = answer.rows.length === runOptions.limit ? '--limit' : "the grant's --max-rows"
    onNotice?.(`The answer has more rows than these ${answer.rows.length}, which is ${bound}.`)
  }
  return answer
}

/** The client's own states count no rounds, so those after the loop keep the loop's count. */
function neverFewerRounds(onProgress: (progress: Progress) => void): typeof onProgress {
  let most = 0
  return ({phase, rounds}) => onProgress({phase, rounds: (most = Math.max(most, rounds))})
}
