/** Runs a server's machine until it is told to stop. */
import {setTimeout as sleep} from 'node:timers/promises'
import {waitFor, type AnyStateMachine} from 'xstate'
import {UnavailableError} from '../../src/base/errors.js'
import type {Log, LogEntry} from '../../src/base/log.js'
import type {Server, LongRequest} from '../../src/parties/request-router.js'
import type {Monitor, ServerState} from '../../src/parties/monitor.js'
import type {BrokerEvent} from '../../src/net/transport/nats.js'
import {threadCount} from '../../src/base/thread-count.js'
import {runMachine} from './run-machine.js'
import {openEndpoint, type OpenEndpoint, type PartyConfig} from './party-config.js'
import type {Options} from '../../src/base/options/declare.js'
import type {SERVE} from '../server-options.js'

/** A server may be started together with its broker, so it gives that a few seconds. */
const [PATIENCE_MS, NAP_MS] = [3000, 200]

const BROKER_EVENTS: Record<BrokerEvent['type'], Omit<LogEntry, 'details'>> = {
  lost: {level: 'warn', message: 'broker lost'},
  returned: {level: 'info', message: 'broker is back'},
  leaving: {level: 'warn', message: 'broker is shutting down'},
}

export type ServeOptions = Options<typeof SERVE>

export interface RunningServer {
  /** Takes no more work, and resolves as `stopped` does, once what is running has finished. */
  drain(): Promise<void>
  /** Resolves once the server has drained, or its signal has stopped it. */
  readonly stopped: Promise<void>
  /** Where `/healthz` and `/metrics` are, if it serves them. */
  readonly metricsUrl?: string | undefined
}

type Build = (
  opened: OpenEndpoint,
  settings: {threads: number; log: Log},
) => Server<LongRequest> | Promise<Server<LongRequest>>

/** @internal Resolves once the server takes work. */
export async function serve(
  config: PartyConfig,
  {
    machine,
    build,
    capacity,
    unit,
  }: {machine: AnyStateMachine; build: Build; capacity: number; unit: 'queries' | 'tasks'},
  {threads, onLog, metrics, signal}: ServeOptions,
): Promise<RunningServer> {
  let monitor: Monitor | undefined
  let stateNow = (): ServerState => ({state: 'starting', hasBroker: false, running: 0, queued: 0})
  const log: Log = entry => {
    monitor?.count(entry)
    onLog?.(entry)
  }
  const settings = {threads: threadCount(threads), log}
  if (metrics !== undefined) {
    const {Monitor} = await import('../../src/parties/monitor.js')
    monitor = await Monitor.listen(metrics, unit, () => stateNow())
  }
  let nats: OpenEndpoint['nats']
  const release = () => Promise.all([nats?.close(), monitor?.close()])
  try {
    const opened = await openPatiently(config, signal)
    nats = opened.nats
    nats?.onBrokerEvent(({type, server}) => log({...BROKER_EVENTS[type], details: {server}}))
    const server = await build(opened, settings)
    if (opened.nats) monitor?.watch(() => opened.nats!.roundTrip())
    if (server.probe) monitor?.watch(server.probe)
    const {actor, ended} = runMachine(config, machine, {server, capacity}, {signal})
    stateNow = () => {
      const {value, context} = actor.getSnapshot() as {value: string; context: {running: number}}
      return {
        state: value,
        hasBroker: nats?.isConnected ?? true,
        running: context.running,
        queued: 0,
        ...server.load,
        refusesPeer: server.refusesPeer,
      }
    }
    await Promise.race([waitFor(actor, () => stateNow().state === 'serving').catch(() => ended), ended])
    signal?.throwIfAborted()
    const metricsUrl = monitor?.url
    if (metricsUrl) log({level: 'info', message: 'serving metrics', details: {url: metricsUrl}})
    const stopped = ended.then(() => undefined).finally(release)
    return {
      stopped,
      metricsUrl,
      drain() {
        if (stateNow().state === 'serving') actor.send({type: 'drain'})
        return stopped
      },
    }
  } catch (error) {
    await release()
    throw error
  }
}

async function openPatiently(config: PartyConfig, signal: AbortSignal | undefined): Promise<OpenEndpoint> {
  const deadline = performance.now() + PATIENCE_MS
  for (;;) {
    try {
      return await openEndpoint(config)
    } catch (error) {
      if (!(error instanceof UnavailableError) || performance.now() > deadline) throw error
    }
    await sleep(NAP_MS)
    signal?.throwIfAborted()
  }
}
