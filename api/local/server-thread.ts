/** One thread's hold on a server that runs on another. */
import type {Worker} from 'node:worker_threads'
import type {Card} from '../../src/trust/access/card.js'
import type {Deployment} from '../../src/trust/access/deployment.js'
import {UnavailableError} from '../../src/base/errors.js'
import type {Observer} from '../../src/parties/observation.js'
import type {MemoryEnd} from '../../src/net/transport/memory.js'
import {decodeReason} from '../../src/net/transport/reason.js'
import {takeThread} from './spare-threads.js'
import type {ThreadCommand, ThreadData, ThreadReport} from './thread-messages.js'

/** A thread that is deep in a long step is not waited for any longer. */
const FAREWELL_MS = 1000

export class ServerThread {
  readonly card: Promise<Card>
  readonly #worker: Worker
  readonly #ready: Promise<unknown>
  readonly #exited: Promise<unknown>

  /** @param onFailure told if the server cannot start, or meets a bug */
  constructor(data: Omit<ThreadData, 'observed'>, observer: Observer | undefined, onFailure: (error: Error) => void) {
    const {role, via, copy} = data
    const ports = 'memory' in via ? via.memory.concat(via.direct ?? []) : 'lent' in via ? [via.lent] : []
    const name = role.toUpperCase()
    this.#worker = takeThread(role)
    this.#worker.postMessage(
      {...data, observed: observer !== undefined} satisfies ThreadData,
      copy?.tasks ? [...ports, copy.tasks] : ports,
    )
    this.#worker.on('error', (error: NodeJS.ErrnoException) => {
      onFailure(
        error.code === 'ERR_WORKER_OUT_OF_MEMORY' ? new UnavailableError(`${name} ran out of memory.`, role) : error,
      )
    })
    this.#on('failed', ({reason}) => onFailure(decodeReason(reason, role)))
    this.#on('observation', ({observation}) => observer?.(observation))
    this.#on('log', ({entry}) => {
      const {level, message, details} = entry
      if (level === 'error') onFailure(new Error(`${name}: ${message}: ${details['bug'] ?? details['reason'] ?? ''}`))
    })
    this.card = new Promise(resolve => this.#on('card', ({card}) => resolve(card)))
    this.#ready = new Promise(resolve => this.#on('ready', resolve))
    this.#exited = new Promise(resolve => this.#worker.once('exit', resolve))
  }

  /** Resolves once it takes work, and never if it fails. */
  async serve(deployment: Deployment): Promise<void> {
    this.#worker.postMessage({type: 'serve', deployment} satisfies ThreadCommand)
    await this.#ready
  }

  /** Has it start a copy of itself at each of these ends. Resolves once they all take work, and never if one fails. */
  async copy(ends: MemoryEnd[]): Promise<void> {
    this.#worker.postMessage({type: 'copy', ends} satisfies ThreadCommand, ends.flat())
    await new Promise(resolve => this.#on('copied', resolve))
  }

  async stop(): Promise<void> {
    this.#worker.postMessage({type: 'stop'} satisfies ThreadCommand)
    const timer = setTimeout(() => void this.#worker.terminate(), FAREWELL_MS)
    await this.#exited
    clearTimeout(timer)
  }

  #on<Type extends ThreadReport['type']>(
    type: Type,
    listener: (report: Extract<ThreadReport, {type: Type}>) => void,
  ): void {
    this.#worker.on('message', (report: ThreadReport) => {
      if (report.type === type) listener(report as Extract<ThreadReport, {type: Type}>)
    })
  }
}
