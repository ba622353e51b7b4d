/** The paper's "Communication overhead": how much of a query's time goes to the messages between the servers. */
import {createRequire} from 'node:module'
import {Piscina} from 'piscina'
import type {MessageSeen, Observation} from '../src/parties/observation.js'
import {Identity} from '../src/net/channel/identity.js'
import {memoryEnds} from '../src/net/transport/memory.js'
import {synthetic, type Sample} from './datasets.js'
import {rough, seriesOf, type Experiment, type ExperimentContext} from './experiment.js'
import type {Script} from './replay-worker.js'
import {TIMED_QUERY, timedQuery, type TimedQuery} from './timed-query.js'

interface Run extends TimedQuery {
  /** All that the servers sent each other, the base OTs and the opening of the task included. */
  readonly replayedMessages: number
  readonly replayedBytes: number
  readonly communicationMs: number
  readonly computationMs: number
}

const SERVERS = ['c1', 'c2'] as const

export const communication: Experiment<Run> = {
  title: 'Computation against communication',
  method:
    `${TIMED_QUERY} A second, untimed run records the order and sizes of the messages between the servers. ` +
    'communicationMs is the time that two fresh threads take to exchange those again, over the same TLS channel and ' +
    'memory transport, computing nothing. computationMs is the rest of queryMs. No socket or distance is in either.',
  shown: ['n', 'k', 'replayedMessages', 'replayedBytes', 'queryMs', 'computationMs', 'communicationMs'],

  points(context) {
    const {m, keyBits} = context.scale.base
    return context.scale.sweeps.n.map(n => ({
      setting: {n, m, keyBits, threads: context.threads},
      run: () => measure(context, synthetic('inde').sample(n, m), keyBits),
    }))
  },

  charts(runs) {
    const {dataset, m, keyBits, engine} = runs[0]!
    const caption = `FSSP, ${dataset}, m = ${m}, K = ${keyBits}, ${engine} engine, memory transport`
    const series = (['computation', 'communication'] as const).map(part =>
      seriesOf(
        part,
        runs,
        run => run.n,
        run => run[`${part}Ms`],
      ),
    )
    const x = {title: 'Rows, n', ticks: runs.map(run => run.n)}
    return {time: {title: this.title, caption, x, y: {title: 'Time (s)'}, series}}
  },

  findings: runs =>
    runs.map(
      run => `At n = ${run.n}, communication is ${rough((100 * run.communicationMs) / run.queryMs)}% of the time.`,
    ),
}

async function measure(context: ExperimentContext, sample: Sample, keyBits: number): Promise<Run> {
  const query = await timedQuery(context, sample, {keyBits})

  // Observing takes time itself. Under FSSP the traffic is the same in every run on one table.
  const seen: MessageSeen[] = []
  const observer = (observation: Observation) => isBetweenServers(observation) && seen.push(observation)
  await timedQuery(context, sample, {keyBits, observer})
  const sent = seen.filter(({direction}) => direction === 'sent')
  const communicationMs = Math.round(await replay(seen, context.signal))
  return {
    ...query,
    replayedMessages: sent.length,
    replayedBytes: sent.reduce((sum, {bytes}) => sum + bytes, 0),
    communicationMs,
    computationMs: Math.max(0, query.queryMs - communicationMs),
  }
}

function isBetweenServers(seen: Observation): seen is MessageSeen {
  return seen.type === 'message' && SERVERS.every(server => seen.party === server || seen.peer === server)
}

/** The time until both ends are through. */
async function replay(seen: readonly MessageSeen[], signal: AbortSignal | undefined): Promise<number> {
  const filename = createRequire(import.meta.url).resolve('#replay-worker')
  // A thread that has sent its last message must keep its event loop turning, which Atomics.wait would stop.
  const pool = new Piscina<Script, number>({filename, minThreads: 2, maxThreads: 2, atomics: 'disabled', execArgv: []})
  const identities = SERVERS.map(() => Identity.generate())
  const times = memoryEnds(2).map((end, i) => {
    const role = SERVERS[i]!
    const messages = seen.filter(({party}) => party === role).map(({direction, bytes}) => ({direction, bytes}))
    const script = {role, end, pem: identities[i]!.toPem(), peerKey: identities[1 - i]!.publicKey, messages}
    return pool.run(script, {transferList: end, signal})
  })
  return Math.max(...(await Promise.all(times).finally(() => pool.destroy())))
}
