/** A client's session: one connection and its channels, for many queries. */
import {SessionEndpoint} from '../src/parties/client/session-endpoint.js'
import type {TableSummary} from '../src/parties/summary.js'
import type {Answer} from '../src/search/query/answer.js'
import type {CallOptions} from './call-options.js'
import type {QueryOptions} from './query-options.js'
import {openEndpoint, type PartyConfig} from './runtime/party-config.js'

/** Each query is checked, charged and split afresh, as a lone one is. Several may run at once. */
export interface ClientSession {
  query(table: string, options: QueryOptions): Promise<Answer>
  tables(options?: Pick<CallOptions, 'signal'>): Promise<TableSummary[]>
  /** Ends the queries that still run. An open session keeps the process alive. */
  close(): Promise<void>
}

/** @internal The client's configuration, with an endpoint that stays open until `close`. */
export async function holdEndpoint(config: PartyConfig): Promise<{config: PartyConfig; close: () => Promise<void>}> {
  const {endpoint: opened, nats} = await openEndpoint(config)
  const endpoint = new SessionEndpoint(opened, opened.transport, config.observer)
  return {config: {...config, endpoint}, close: () => endpoint.close().then(() => nats?.close())}
}
