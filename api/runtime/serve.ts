/** Runs a server's machine until it is told to stop. */
import {setTimeout as sleep} from 'node:timers/promises'
import {waitFor, type AnyStateMachine} from 'xstate'
import {InputError, UnavailableError} from '../../src/errors.js'
import type {Log} from '../../src/parties/log.js'
import type {Server, LongRequest} from '../../src/parties/request-router.js'
import {threadCount} from '../../src/parties/thread-count.js'
import {runMachine} from './run-machine.js'
import {openEndpoint, type OpenEndpoint, type PartyConfig} from './party-config.js'

/** A server may be started together with its broker, so it gives that a few seconds. */
const [PATIENCE_MS, NAP_MS] = [3000, 200]

export interface ServeOptions {
  /** Threads for Paillier arithmetic. Default: one for each core. */
  threads?: number | undefined
  /** Told of each query and change. No entry holds a key, a share or a value. */
  onLog?: Log | undefined
  /** Stops the server at once, aborting whatever runs. */
  signal?: AbortSignal | undefined
}

export interface RunningServer {
  /** Takes no more work, and resolves as `stopped` does, once what is running has finished. */
  drain(): Promise<void>
  /** Resolves once the server has drained, or its signal has stopped it. */
  readonly stopped: Promise<void>
}

type Build = (
  opened: OpenEndpoint,
  settings: {threads: number; log: Log},
) => Server<LongRequest> | Promise<Server<LongRequest>>

/** Resolves once the server takes work. */
export async function serve(
  config: PartyConfig,
  {machine, build, capacity}: {machine: AnyStateMachine; build: Build; capacity: number},
  {threads, onLog: log = () => undefined, signal}: ServeOptions,
): Promise<RunningServer> {
  if (!Number.isSafeInteger(capacity) || capacity < 1) {
    throw new InputError('The limit on queries or tasks at once must be a whole number, at least 1.')
  }
  const settings = {threads: threadCount(threads), log}
  const opened = await openPatiently(config, signal)
  try {
    const {actor, ended} = runMachine(config, machine, {server: await build(opened, settings), capacity}, {signal})
    const isServing = ({value}: {value: unknown}) => value === 'serving'
    await Promise.race([waitFor(actor, isServing).catch(() => ended), ended])
    signal?.throwIfAborted()
    const stopped = ended.finally(() => opened.nats?.close())
    return {
      stopped,
      drain() {
        if (isServing(actor.getSnapshot() as {value: unknown})) actor.send({type: 'drain'})
        return stopped
      },
    }
  } catch (error) {
    await opened.nats?.close()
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
