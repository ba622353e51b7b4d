/** What the owner's commands share. */
import {createInterface} from 'node:readline'
import type {ChangeOutcome, Owner} from '../api/owner.js'
import {printable} from '../src/base/text/printable.js'
import {SkylineCommand} from './command.js'
import {partyOptions} from './flags/home.js'

const DONE_IN_PART = 5

export abstract class OwnerCommand extends SkylineCommand {
  protected async owner(flags: Parameters<typeof partyOptions>[0]): Promise<Owner> {
    const {Owner} = await import('../api/owner.js')
    return new Owner(partyOptions(flags, this.config))
  }

  /** The exit code says what became of the change, even if this cannot be printed. */
  protected async report(text: string, {outstanding}: ChangeOutcome = {}): Promise<void> {
    await this.print(text)
    process.exitCode = outstanding ? DONE_IN_PART : 0
  }

  /** Off a terminal the answer is no. The terminal stays in its usual mode, so that Ctrl-C ends the command. */
  protected readonly confirm = async (question: string): Promise<boolean> => {
    if (!process.stdin.isTTY || !process.stderr.isTTY || process.stdin.readableEnded) return false
    process.stderr.write(`${printable(question)} [y/N] `)
    const lines = createInterface({input: process.stdin})
    try {
      for await (const line of lines) return /^y(es)?$/i.test(line.trim())
      return false
    } finally {
      lines.close()
    }
  }
}
