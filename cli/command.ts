/**
 * What every command shares: exit codes, Ctrl-C and the terminal. oclif loads all commands to list them, so a
 * command imports the library only once it runs.
 */
import {Command} from '@oclif/core'
import type {QueryOptions} from '../api/index.js'
import {SkylineError} from '../src/base/errors.js'
import {fipsError} from '../src/base/fips.js'
import {printable} from '../src/base/text/printable.js'
import {withFlags} from './flags/spelling.js'
import {StatusLine} from './status-line.js'

const SIGNAL_EXITS = {SIGINT: 130, SIGTERM: 143}

class Interrupted extends Error {
  constructor(readonly exitCode: number) {
    super('Interrupted')
  }
}

export abstract class SkylineCommand extends Command {
  readonly #status = new StatusLine()
  #lostOutput = false

  /** The options with which a call reports to the terminal, and which let Ctrl-C end it. A second Ctrl-C does not wait. */
  protected attended(): Pick<QueryOptions, 'signal' | 'onNotice' | 'onProgress'> {
    const interruption = new AbortController()
    for (const [name, exitCode] of Object.entries(SIGNAL_EXITS)) {
      process.once(name, () => interruption.abort(new Interrupted(exitCode)))
    }
    return {
      signal: interruption.signal,
      onNotice: (notice: string) => this.notice(notice),
      onProgress: process.stderr.isTTY ? this.#status.show : undefined,
    }
  }

  /** Results go to standard output. Resolves with whether anyone still reads it. */
  protected async print(text: string): Promise<boolean> {
    this.#status.end()
    const error = await new Promise<NodeJS.ErrnoException | null | undefined>(done => process.stdout.write(text, done))
    // A reader that has left, as `head` does, has what it wanted.
    if (error && error.code !== 'EPIPE' && !this.#lostOutput) {
      this.#lostOutput = true
      this.notice(`Error: Cannot write to standard output (${error.code ?? error.message}).`)
      process.exitCode = 2
    }
    return !error
  }

  /** On one line, with whatever a terminal would act on escaped. */
  protected async printJson(value: unknown): Promise<void> {
    await this.print(`${printable(JSON.stringify(value))}\n`)
  }

  protected notice(text: string): void {
    this.#status.erase()
    process.stderr.write(`${printable(withFlags(text))}\n`)
  }

  protected override catch(thrown: Error): Promise<void> {
    this.#status.end()
    // It shows itself in whichever call first needs a missing algorithm.
    const error = ('oclif' in thrown ? undefined : fipsError()) ?? thrown
    if (error instanceof SkylineError) this.notice(`Error: ${error.message}`)
    else if ('oclif' in error) throw error
    else if (!(error instanceof Interrupted))
      process.stderr.write(`This is a bug in secure-skyline.\n${error.stack ?? ''}\n`)
    this.exit(error instanceof SkylineError || error instanceof Interrupted ? error.exitCode : 1)
  }

  protected override finally(): Promise<void> {
    this.#status.end()
    return Promise.resolve()
  }
}
