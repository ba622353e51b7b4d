/** The client: it queries the tables that an owner has granted it. */
import {clientMachine} from '../machines/client.js'
import {disclosureOf} from '../src/access/disclosure.js'
import {modeOf} from '../src/access/header.js'
import type {Answer, Progress} from '../src/parties/client/answer.js'
import {fetchOffers} from '../src/parties/client/offer.js'
import {ClientQuery} from '../src/parties/client/query.js'
import {summarise, type TableSummary} from '../src/parties/summary.js'
import {Joiner, type PartyOptions} from './party.js'
import {perform, type CallOptions} from './perform.js'
import {parseQuery, type QueryOptions} from './query-options.js'
import {visit, type Seat} from './seat.js'

export class Client extends Joiner {
  constructor(options: PartyOptions) {
    super('client', options)
  }

  /** The tables that this client may query now. */
  tables({signal}: Pick<CallOptions, 'signal'> = {}): Promise<TableSummary[]> {
    return visit(this.seat, async client => {
      const offers = await client.call('c1', signal, stream => fetchOffers(client, stream))
      return offers.map(({manifest, schema, grant}) =>
        summarise(manifest, {columns: schema.names, queryable: schema.columns.map(({name}) => name)}, [grant]),
      )
    })
  }

  query(table: string, options: QueryOptions): Promise<Answer> {
    return ask(this.seat, table, options)
  }
}

/** @internal */
export async function ask(seat: Seat, table: string, options: QueryOptions): Promise<Answer> {
  const {question, manner} = parseQuery(options)
  const {signal, timeout: timeoutSeconds, onNotice} = options
  const onProgress = options.onProgress && neverFewerRounds(options.onProgress)
  const disclosure = disclosureOf(modeOf(manner))
  if (disclosure) onNotice?.(disclosure)

  const answer = await visit(seat, async client => {
    const query = new ClientQuery(client, {table, question, manner, onNotice, onProgress})
    try {
      await perform(seat, clientMachine, {query, timeoutSeconds}, {signal, onProgress}).ended
      options.onSchema?.(query.schema)
      return query.answer
    } finally {
      await query.hangUp()
    }
  })
  if (answer.more) {
    const bound = answer.rows.length === manner.limit ? '--limit' : "the grant's --max-rows"
    onNotice?.(`The answer has more rows than these ${answer.rows.length}, which is ${bound}.`)
  }
  return answer
}

/** The client's own states count no rounds, so those after the loop keep the loop's count. */
function neverFewerRounds(onProgress: (progress: Progress) => void): typeof onProgress {
  let most = 0
  return ({phase, rounds}) => onProgress({phase, rounds: (most = Math.max(most, rounds))})
}
