/** A query at C1, or a task at C2, as its machine holds it: the stream of whoever asked, and how the work ends. */
import {RefusedError, UnavailableError} from '../base/errors.js'
import {failureEntry, type Log, type LogEntry} from '../base/log.js'
import type {ChannelStream} from '../net/channel/channel.js'
import type {Ending} from '../trust/audit/entries.js'
import {forOthers} from '../trust/homes/disk-error.js'
import {isCheating, type PeerGuard} from './peer-guard.js'
import type {LongRequest} from './request-router.js'

export class Conversation<
  Context extends {readonly log: Log; readonly guard: PeerGuard},
  Request,
> implements LongRequest {
  /** Resolves, with the reason, once whoever asked has left, or the work is cancelled. */
  readonly abandoned: Promise<unknown>
  readonly ended: Promise<Ending['ended']>
  readonly #server: 'c1' | 'c2'
  readonly #held: {readonly context: Context; readonly stream: ChannelStream; readonly request: Request}
  readonly #details: LogEntry['details']
  #cancel!: (reason: unknown) => void
  #onEnd!: (ended: Ending['ended']) => void
  #wasAbandoned = false

  constructor(
    server: 'c1' | 'c2',
    held: {context: Context; stream: ChannelStream; request: Request},
    details: LogEntry['details'],
  ) {
    this.#server = server
    this.#held = held
    this.#details = details
    this.ended = new Promise(resolve => (this.#onEnd = resolve))
    this.abandoned = Promise.race([held.stream.ended, new Promise(resolve => (this.#cancel = resolve))])
    void this.abandoned.then(() => (this.#wasAbandoned = true))
  }

  get context(): Context {
    return this.#held.context
  }

  get stream(): ChannelStream {
    return this.#held.stream
  }

  get request(): Request {
    return this.#held.request
  }

  log(message: string, details: LogEntry['details'] = {}): void {
    this.context.log({level: 'info', message, details: {...this.#details, ...details}})
  }

  cancel(reason: unknown): void {
    this.#cancel(reason)
  }

  refuse(reason: UnavailableError): void {
    this.end(reason)
  }

  end(thrown?: unknown): void {
    if (thrown === undefined) {
      this.#onEnd('answered')
      this.stream.close()
      return
    }
    const error = this.context.guard.judge(thrown)
    const wasCancelled = this.#wasAbandoned && !isCheating(error)
    const ended = wasCancelled ? 'cancelled' : error instanceof RefusedError ? 'refused' : 'failed'
    const isBusy = error instanceof UnavailableError && error.code === 'BUSY'
    const outcome = isCheating(error) ? 'cheating' : isBusy ? 'busy' : ended
    this.#onEnd(ended)
    this.context.log(
      failureEntry(this.#server === 'c1' ? 'query failed' : 'task failed', error, {...this.#details, outcome}),
    )
    this.stream.fail(forOthers(error, this.#server))
  }
}
