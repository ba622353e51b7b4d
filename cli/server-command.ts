/** What the long-running commands share: a JSON log on standard error, the word `ready`, and draining on a signal. */
import type {Interfaces} from '@oclif/core'
import type {RunningServer} from '../api/index.js'
import type {PartyOptions} from '../api/party.js'
import type {ServeOptions} from '../api/runtime/serve.js'
import {SkylineCommand} from './command.js'
import {partyFlags, partyOptions} from './flags/home.js'
import {tracingFlags} from './flags/pictures.js'
import {logDestination} from './log-destination.js'
import {openTracing} from './tracing.js'

export const serverFlags = {...partyFlags, ...tracingFlags}

export const DRAINING =
  'Prints "ready" once it takes work, and logs to standard error. SIGINT or SIGTERM lets running work finish; a second one aborts it.'

export abstract class ServerCommand extends SkylineCommand {
  protected async serveUntilSignal(
    name: 'c1' | 'c2' | 'worker',
    flags: Interfaces.InferredFlags<typeof serverFlags>,
    start: (party: PartyOptions, options: ServeOptions) => Promise<RunningServer>,
  ): Promise<void> {
    const {pino} = await import('pino')
    const format = {name, formatters: {level: (level: string) => ({level})}, timestamp: pino.stdTimeFunctions.isoTime}
    const logger = pino(
      format,
      logDestination((lines): void => logger.warn({lines}, 'log lines were dropped')),
    )

    const tracing = await openTracing(flags, [name === 'c2' ? 'c2' : 'c1'], ({message}) => logger.warn(message))
    if (tracing.url) logger.info({url: tracing.url}, 'watching')

    const aborting = new AbortController()
    let server: RunningServer | undefined
    let signalled: NodeJS.Signals | undefined
    const onSignal = (signal: NodeJS.Signals) => {
      const drains = server !== undefined && signalled === undefined
      signalled ??= signal
      logger.info({signal}, drains ? 'draining' : 'aborting')
      // `stopped` reports how it ends.
      if (drains) server!.drain().catch(() => undefined)
      else aborting.abort()
    }
    process.on('SIGINT', onSignal).on('SIGTERM', onSignal)

    try {
      const onWarning = (warning: string) => logger.warn(warning)
      const party = {...partyOptions(flags, this.config), onWarning, observer: tracing.observer}
      server = await start(party, {
        signal: aborting.signal,
        onLog: ({level, message, details}) => logger[level](details, message),
      })
      await this.print('ready\n')
      await server.stopped
    } catch (error) {
      if (error !== aborting.signal.reason) throw error
    } finally {
      await tracing.close()
    }
    logger.info('stopped')
    this.exit(signalled === 'SIGINT' ? 130 : 0)
  }
}
