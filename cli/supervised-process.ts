/** A process that `skyline up` runs, whose log it passes on to standard error. */
import {spawn, type ChildProcess} from 'node:child_process'
import {createInterface} from 'node:readline'
import {UnavailableError} from '../src/base/errors.js'

const NAMES = {broker: 'The broker', c1: 'C1', c2: 'C2'}

export class SupervisedProcess {
  readonly ready: Promise<void>
  /** Resolves with the error to report, should nobody have asked it to stop. */
  readonly exited: Promise<UnavailableError>
  readonly #process: ChildProcess

  constructor(party: keyof typeof NAMES, program: string, args: string[]) {
    const child = spawn(program, args, {stdio: ['ignore', 'pipe', 'pipe']})
    this.#process = child
    // For an exit that does not wait for `stop`.
    process.once('exit', () => child.kill('SIGTERM'))
    this.ready = new Promise(resolve => {
      for (const input of [child.stdout, child.stderr]) {
        createInterface({input}).on('line', line => {
          if (/^ready$|\[INF\] Server is ready$/.test(line)) resolve()
          // The broker's notes on its own start-up would bury what matters.
          else if (!line.includes('[INF]')) process.stderr.write(`${party}: ${line}\n`)
        })
      }
    })
    this.exited = new Promise(resolve => {
      const stopped = () => resolve(new UnavailableError(`${NAMES[party]} has stopped.`, party))
      child.once('close', stopped).once('error', stopped)
    })
  }

  async stop(): Promise<void> {
    this.#process.kill('SIGTERM')
    await this.exited
  }
}
