/** What `ui` and `client ui` share. */
import {once} from 'node:events'
import type {ClientUiOptions} from '../api/ui.js'
import type {RunningPage} from '../src/show/pages/query/server.js'
import {SkylineCommand} from './command.js'

export abstract class UiCommand extends SkylineCommand {
  protected async serveUntilSignal(
    start: (options: Pick<ClientUiOptions, 'onBug' | 'typedArguments'>) => Promise<RunningPage>,
  ): Promise<void> {
    const onBug = (error: unknown) =>
      process.stderr.write(`This is a bug in secure-skyline.\n${(error as Error).stack ?? ''}\n`)
    const typedArguments = this.argv.filter((word, at) => !/^--port(=|$)/.test(word) && this.argv[at - 1] !== '--port')
    const page = await start({onBug, typedArguments})
    const signal = this.attended().signal!
    await this.print(`${page.url}\n`)
    this.notice('Open this address in a browser, and keep it to yourself. The page stays up until Ctrl-C.')
    if (!signal.aborted) await once(signal, 'abort')
    await page.close()
    signal.throwIfAborted()
  }
}
