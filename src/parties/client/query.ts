/** One query at the client: the steps that the `client` machine takes, and the secrets between them. */
import {randomBytes} from 'node:crypto'
import {hashOf, toText} from '../../base/document.js'
import type {Header, RunOptions} from '../../search/query/header.js'
import {planOf} from '../../trust/access/allowed-plan.js'
import {KEY_BYTES, SEAL_OVERHEAD} from '../../mpc/crypto/sealing-key.js'
import {replyKeyFor} from '../../trust/access/ticket.js'
import type {Explanation} from '../../search/query/explanation.js'
import type {Plan} from '../../search/query/plan.js'
import {shapeOf, splitQuery} from '../../search/query/shares.js'
import {maxHalfBytes, unmask} from '../../search/engines/answer/halves.js'
import {UnavailableError} from '../../base/errors.js'
import {partitionsNotice} from '../../search/partitions/partitioning.js'
import {encodeQuestion, type Question} from '../../search/query/question.js'
import {answerRows} from '../../search/query/answer-rows.js'
import {questionNotices} from '../../search/query/review.js'
import {decodeRow, storedValue} from '../../table/row.js'
import {count} from '../../base/text/wording.js'
import type {Channel, ChannelStream} from '../../net/channel/channel.js'
import type {Endpoint} from '../endpoint.js'
import {CLIENT_TO_C1, CLIENT_TO_C2, TICKET, UPDATE, type Cost} from '../messages.js'
import type {Answer, Progress} from '../../search/query/answer.js'
import {checkKeyFits, expectedRows, explainQuery, knownTable, pruningAdvice, SLOW_SECONDS} from './forecast.js'
import type {KnownTable} from './forecast.js'
import {fetchGrantedTables, type GrantedTable} from './granted-table.js'

export interface ParsedQuery {
  readonly table: string
  readonly question: Question
  readonly options: RunOptions
  /** Whether rows get typed values beside their text. */
  readonly typed?: boolean | undefined
  readonly explain?: boolean | undefined
  readonly onNotice?: ((notice: string) => void) | undefined
  readonly onProgress?: ((progress: Progress) => void) | undefined
}

/** Says that one server's half of an attempt's result has arrived. */
export interface HalfArrived {
  type: 'masks' | 'masked'
  attempt: string
}

export class ClientQuery {
  readonly #client: Endpoint
  readonly #parsed: ParsedQuery
  readonly #replyKey = toText(randomBytes(KEY_BYTES))
  readonly #hangingUp = new AbortController()
  readonly #channels: Partial<Record<'c1' | 'c2', Promise<Channel>>> = {}
  readonly #halves: Partial<Record<HalfArrived['type'], Uint8Array>> = {}
  #offer!: GrantedTable
  #encoded!: {header: Header; plan: Plan; shares: {c1: Uint8Array; c2: Uint8Array}}
  #sentAt!: number
  #ticket!: string
  #stream!: ChannelStream
  #cost!: Cost
  #result!: ReturnType<typeof unmask>
  #answer!: Answer
  #explanation!: Explanation
  #advice: string[] = []
  #wasQueued = false

  constructor(client: Endpoint, parsed: ParsedQuery) {
    this.#client = client
    this.#parsed = parsed
  }

  /** There once `check` has returned. */
  get answer(): Answer {
    return this.#answer
  }

  /** Whether the query is only to be explained. */
  get isExplaining(): boolean {
    return this.#parsed.explain === true
  }

  /** There once `explain` has returned. */
  get explanation(): Explanation {
    return this.#explanation
  }

  /** There once `describe` has returned. */
  get schema(): GrantedTable['schema'] {
    return this.#offer.schema
  }

  async describe(): Promise<void> {
    // C2's handshake runs meanwhile. Its failure counts only later, so that a refusal by C1 comes first.
    if (!this.isExplaining) this.#channelTo('c2').catch(() => undefined)
    const stream = this.#client.open(await this.#channelTo('c1'))
    this.#offer = (await fetchGrantedTables(this.#client, stream, this.#parsed.table))[0]!
    stream.close()
  }

  encode(): void {
    const {manifest, grant, schema, schemaKey} = this.#offer
    const {question, options, onNotice} = this.#parsed
    const query = encodeQuestion(schema, schemaKey, question)
    const header = {manifest: hashOf(manifest), ...shapeOf(query), ...options}
    const plan = planOf(header, manifest, grant)
    checkKeyFits(this.#known, plan)
    const notices = [...questionNotices(schema, schemaKey, question), partitionsNotice(header, manifest, plan)]
    this.#advice = pruningAdvice(this.#known, plan, options, expectedRows(schema, question, plan), 'seconds')
    notices.push(...this.#advice)
    for (const notice of notices) if (notice) onNotice?.(notice)
    this.#encoded = {header, plan, shares: splitQuery(plan.layout, query)}
  }

  explain(): void {
    const {question, options} = this.#parsed
    this.#explanation = explainQuery(this.#known, question, options)
  }

  async apply(): Promise<void> {
    const {grant} = this.#offer
    const {header, shares} = this.#encoded
    const c2 = await this.#channelTo('c2')
    this.#sentAt = performance.now()
    const stream = this.#client.open(c2)
    const application = {header, grant, share: toText(shares.c2), replyKey: this.#replyKey}
    await CLIENT_TO_C2.send(stream, {type: 'apply', application})
    this.#ticket = await TICKET.receive(stream)
    void c2.close()
  }

  async submit(): Promise<void> {
    const {table, onProgress} = this.#parsed
    const {header, shares} = this.#encoded
    this.#stream = this.#client.open(await this.#channelTo('c1'))
    const request = {table, header, share: toText(shares.c1), ticket: this.#ticket, progress: onProgress !== undefined}
    await CLIENT_TO_C1.send(this.#stream, {type: 'query', ...request})
  }

  /** Keeps the next half that arrives, in place of that server's earlier one. */
  async receiveHalf(): Promise<HalfArrived> {
    let update = await UPDATE.receive(this.#stream)
    for (; update.type === 'progress'; update = await UPDATE.receive(this.#stream)) {
      const {phase, rounds, ahead} = update
      if (phase === 'queued' && !this.#wasQueued) {
        this.#parsed.onNotice?.(
          `C1 is busy: this query waits its turn${ahead ? `, behind ${count(ahead, 'other')}` : ''}.`,
        )
        this.#wasQueued = true
      }
      this.#parsed.onProgress?.({phase, rounds, ...(ahead !== undefined && {ahead})})
    }
    const {type, attempt} = update
    const half = await this.#stream.receive(type, maxHalfBytes(this.#encoded.plan) + SEAL_OVERHEAD)
    this.#halves[type] = type === 'masks' ? half : replyKeyFor(this.#replyKey, attempt).open(half)
    if (!this.#halves[type]) throw new UnavailableError("C1 passed on a half of the result that is not C2's.", 'c1')
    if (update.type === 'masked') this.#cost = update.cost
    return {type, attempt}
  }

  unmask(): void {
    this.#result = unmask(this.#encoded.plan, this.#halves.masks!, this.#halves.masked!)
  }

  /** The paper's engine returns the queried attributes as well as the row's text, and the two must agree. */
  check(): void {
    const {schema, schemaKey} = this.#offer
    const {layout, targets, protocol} = this.#encoded.plan
    const returned = this.#result.rows.map(({row, text, attributes = []}) => {
      const cells = decodeRow(schema, text)
      if (attributes.some((value, at) => value !== storedValue(schema, schemaKey, targets[at]!, cells))) {
        throw new UnavailableError('The servers returned a row whose attributes differ from its text.')
      }
      return {row, cells}
    })
    const rows = answerRows(schema, this.#parsed, returned)
    const queryMs = Math.round(performance.now() - this.#sentAt)
    const stats = {
      engine: layout.engine,
      protocol,
      n: layout.rows,
      k: rows.length,
      ...this.#cost,
      queryMs,
    }
    this.#answer = {columns: schema.names, rows, more: this.#result.more, stats}
    if (queryMs > 1000 * SLOW_SECONDS && this.#advice.length === 0 && !this.#wasQueued)
      this.#adviseAfterwards(rows.length)
  }

  /** Ends the query at both servers, if it is still running. */
  async hangUp(): Promise<void> {
    this.#hangingUp.abort()
    await Promise.allSettled(Object.values(this.#channels).map(async channel => (await channel).close()))
  }

  /** Beforehand the client knew neither the answer's size nor how far apart the servers are. */
  #adviseAfterwards(answerRows: number): void {
    const {options, onNotice} = this.#parsed
    const adviceBy = (measure: 'seconds' | 'distantSeconds') =>
      pruningAdvice(this.#known, this.#encoded.plan, options, answerRows, measure)
    const [advice] = [...adviceBy('seconds'), ...adviceBy('distantSeconds')]
    if (advice) onNotice?.(advice)
  }

  get #known(): KnownTable {
    return knownTable(this.#offer, this.#client.deployment.paillier.bits)
  }

  #channelTo(server: 'c1' | 'c2'): Promise<Channel> {
    return (this.#channels[server] ??= this.#client.dial(server, this.#hangingUp.signal))
  }
}
