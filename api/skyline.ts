/**
 * One call from a table to its answer. It plays all four parties with fresh keys, through the same machines, grants and
 * channels as a deployment, with each server on a thread of its own.
 */
import {timeoutError} from '../machines/parties/client.js'
import {NEVER_MS} from '../machines/steps.js'
import {explainQuery, knownFile} from '../src/parties/client/forecast.js'
import {modeOf, type Mode} from '../src/search/query/modes.js'
import {ENGINES, type EngineName} from '../src/search/query/choices.js'
import type {Explanation} from '../src/search/query/explanation.js'
import type {RunOptions} from '../src/search/query/header.js'
import type {Answer, Figures} from '../src/search/query/answer.js'
import {engineOf} from '../src/search/engines/registry.js'
import {makeIdentity, pinDeployment} from '../src/trust/homes/enrolment.js'
import {MemoryHome} from '../src/trust/homes/home.js'
import {createDeployment, keyBitsOf} from '../src/parties/owner/create-deployment.js'
import {threadCount} from '../src/base/thread-count.js'
import type {QueryResult} from '../src/parties/client/result.js'
import type {Table} from '../src/table/read.js'
import {memoryEnds} from '../src/net/transport/memory.js'
import {publishLocally} from './runtime/owner-commands.js'
import {checkArgument, checkOptions} from '../src/base/options/check.js'
import {resultOf} from './client.js'
import {withCpuTimes} from './cpu-meter.js'
import {pairsFor} from './local/copies.js'
import {networkOf} from './local/network.js'
import {ServerThread} from './local/server-thread.js'
import {figuresFor, readFor} from './asked-file.js'
import {parseQuery, type AskingFigures} from './query-options.js'
import type {PartyConfig} from './runtime/party-config.js'
import {SOURCE, type Source} from './source.js'
import type {Options} from '../src/base/options/declare.js'
import {SKYLINE} from './run-options.js'

const TABLE = 'table'

export type SkylineOptions = Options<typeof SKYLINE>

export function skyline(source: Source, options: SkylineOptions & AskingFigures): Promise<Figures>
export function skyline(source: Source, options: SkylineOptions): Promise<Answer>
export async function skyline(source: Source, options: SkylineOptions): Promise<Answer | Figures> {
  return (await askFile(source, options)).answer
}

/** @internal An answer, with what it takes to draw it or to give its cells types. */
export type Asked = QueryResult & {readonly table?: Table | undefined}

/** What each party would learn from this query, and how long it would take. The file is read, and nothing is encrypted. */
export async function explain(source: Source, given: SkylineOptions): Promise<Explanation> {
  const options = checked(source, given)
  const {engine = ENGINES[0]} = options
  const {question, runOptions} = parseQuery(options, engine)
  const keyBits = keyBitsOf(options)
  const table = await readFor(source, question, options)
  const figures = figuresFor(table, question)
  const known = knownFile(table, {engine, modes: modesFor(engine, runOptions), keyBits, figures})
  return explainQuery(known, question, runOptions)
}

function checked(source: Source, options: SkylineOptions): SkylineOptions {
  checkArgument('source', source, SOURCE)
  return checkOptions(options, SKYLINE)
}

/** The mode that is asked for, and `pruned` where there is one, so that a slow query is told of it. */
function modesFor(engine: EngineName | undefined, runOptions: RunOptions): Mode[] {
  return [...new Set([modeOf(runOptions), ...engineOf(engine).protocols.filter(protocol => protocol === 'pruned')])]
}

/** @internal @param keepsTable holds the file's cells until the end, to return them */
export async function askFile(source: Source, unchecked: SkylineOptions, {keepsTable = false} = {}): Promise<Asked> {
  const given = checked(source, unchecked)
  const options = {...given, onNotice: onceEach(given.onNotice)}
  const {engine, link, shards, timeout, observer, onProgress} = options
  const {question, runOptions} = parseQuery(options, engine)
  const threads = threadCount(options.threads)
  keyBitsOf(options)
  options.signal?.throwIfAborted()

  // The user's signal, the time limit and a server's failure all end the run in the same way.
  const ending = new AbortController()
  const {signal} = ending
  const end = (reason: unknown) => ending.abort(reason)
  const ended = new Promise<never>((_, reject) =>
    signal.addEventListener('abort', () => reject(signal.reason as Error)),
  )
  ended.catch(() => undefined)

  const network = networkOf(options)
  const c1 = new ServerThread({role: 'c1', via: network.c1, threads, link, shards}, observer, end)
  const c2 = new ServerThread({role: 'c2', via: network.c2, threads, link}, observer, end)
  const owner: PartyConfig = {role: 'owner', home: new MemoryHome(), transport: network.main, observer}
  const client: PartyConfig = {...owner, role: 'client', home: new MemoryHome()}
  const abort = () => end(options.signal?.reason)
  options.signal?.addEventListener('abort', abort)
  const timer = timeout && setTimeout(() => end(timeoutError(timeout)), Math.min(timeout * 1000, NEVER_MS))

  async function deploy(): Promise<void> {
    const cards = {c1: await c1.card, c2: await c2.card}
    const deployment = await createDeployment(owner.home, {...cards, broker: options.nats}, options)
    await makeIdentity(client.home, 'client')
    await Promise.all([c1.serve(deployment), c2.serve(deployment), pinDeployment(client.home, 'client', deployment)])
  }

  /** Unless it is kept, the table is held only in here, so its cells are freed before the query. */
  async function publish(): Promise<Table | undefined> {
    onProgress?.({phase: 'reading', rounds: 0})
    const [table] = await Promise.race([Promise.all([readFor(source, question, options), deploy()]), ended])
    const terms = {table: TABLE, engine, allow: modesFor(engine, runOptions), ...figuresFor(table, question)}
    await publishLocally(owner, table, await makeIdentity(client.home, 'client'), {
      ...terms,
      threads,
      signal,
      onProgress,
    })
    return keepsTable ? table : undefined
  }

  /** A worker and its replica see only each other, so that no two workers share one. C2 has its key by now. */
  async function addThreads(): Promise<void> {
    const length = pairsFor(threads, runOptions.partitions?.count ?? 1)
    if (length === 1 || engineOf(engine).usesAllThreads || !('memory' in network.c1)) return
    const pairs = Array.from({length}, () => memoryEnds(2))
    await Promise.race([Promise.all([c1, c2].map((server, i) => server.copy(pairs.map(ends => ends[i]!)))), ended])
  }

  async function dismiss(): Promise<void> {
    clearTimeout(timer)
    options.signal?.removeEventListener('abort', abort)
    await Promise.all([c1.stop(), c2.stop()])
    await network.close?.()
  }

  async function query(table: Table | undefined): Promise<Asked> {
    await addThreads()
    const [result, times] = await withCpuTimes(() => resultOf(client, TABLE, {...options, signal, timeout: undefined}))
    // The grant was made for this one query.
    if ('epsilonLeft' in result.answer) delete result.answer.epsilonLeft
    return {...result, answer: {...result.answer, stats: {...result.answer.stats, ...times}}, table}
  }

  return publish()
    .then(query)
    .finally(dismiss)
    .catch((error: unknown) => {
      // A client hears only that a server failed. The server's own account may arrive just after.
      throw signal.aborted ? signal.reason : error
    })
}

/** Both the file and the schema can give rise to the same notice. */
function onceEach(onNotice: SkylineOptions['onNotice']): (notice: string) => void {
  const told = new Set<string>()
  return notice => {
    if (!told.has(notice)) onNotice?.(notice)
    told.add(notice)
  }
}
