/** What the long-running commands share: a JSON log on standard error, the word `ready`, and draining on a signal. */
import type {RunningServer} from '../api/index.js'
import type {ServeOptions} from '../api/runtime/serve.js'
import type {Observer} from '../src/parties/observation.js'
import {SkylineCommand} from './command.js'
import type {TracingFlags} from './flags/pictures.js'
import {openOnlooker} from './tracing.js'

export const DRAINING =
  'Prints "ready" once it takes work, and logs to standard error. SIGINT or SIGTERM lets running work finish; a second one aborts it.'

export abstract class ServerCommand extends SkylineCommand {
  protected async serveUntilSignal(
    name: 'c1' | 'c2' | 'worker',
    flags: TracingFlags,
    start: (options: ServeOptions, observer: Observer | undefined) => Promise<RunningServer>,
  ): Promise<void> {
    const {pino} = await import('pino')
    const format = {name, formatters: {level: (level: string) => ({level})}, timestamp: pino.stdTimeFunctions.isoTime}
    const logger = pino(format, pino.destination({dest: process.stderr.fd, sync: true}))

    const tracing = await openOnlooker(flags, [name === 'c2' ? 'c2' : 'c1'], ({message}) => logger.warn(message))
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
      server = await start(
        {
          signal: aborting.signal,
          onLog: ({level, message, details}) => logger[level](details, message),
        },
        tracing.observer,
      )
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
