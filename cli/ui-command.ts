/** What `ui` and `client ui` share. */
import {once} from 'node:events'
import type {ClientUiOptions, RunningPage} from '../api/ui.js'
import {commandLine} from './command-line.js'
import {SkylineCommand} from './command.js'
import {withFlags} from './flags/spelling.js'

export abstract class UiCommand extends SkylineCommand {
  /** @param asking the command that asks one question of a table */
  protected async serveUntilSignal(
    asking: (table: string) => string[],
    start: (options: Pick<ClientUiOptions, 'onBug' | 'spell' | 'commandFor'>) => Promise<RunningPage>,
  ): Promise<void> {
    const onBug = (error: unknown) =>
      process.stderr.write(`This is a bug in secure-skyline.\n${(error as Error).stack ?? ''}\n`)
    const typed = this.argv.filter((word, at) => !/^--port(=|$)/.test(word) && this.argv[at - 1] !== '--port')
    const commandFor = (table: string, options: object) => commandLine(['skyline', ...asking(table), ...typed], options)
    const page = await start({onBug, spell: withFlags, commandFor})
    const signal = this.attended().signal!
    await this.print(`${page.url}\n`)
    this.notice('Open this address in a browser, and keep it to yourself. The page stays up until Ctrl-C.')
    if (!signal.aborted) await once(signal, 'abort')
    await page.close()
    signal.throwIfAborted()
  }
}
