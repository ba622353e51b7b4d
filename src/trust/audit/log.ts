/** What a server records, at C1 and at C2 alike. C1 also counts its quotas here. */
import type {AuditEvent, Change, Ending, Verdict} from './entries.js'
import type {Wire} from '../../net/channel/wire.js'
import {RefusedError} from '../../base/errors.js'
import type {Plan} from '../../search/query/plan.js'
import type {Enrolment} from '../homes/enrolment.js'
import {failureEntry, type Log} from '../../base/log.js'
import {Mutex} from '../../base/mutex.js'
import {AuditChain, daysIn, fileOf} from './chain.js'
import {AUDIT_HEAD, AUDIT_PAGE, LONGEST_LINE, PAGE_LINES} from './messages.js'

/** Anyone can be refused, under any number of keys, and each line costs admissions a flush. */
const REFUSALS_A_MINUTE = {ofOneClient: 10, ofAll: 60}

export class AuditLog {
  readonly #server: Pick<Enrolment, 'home' | 'keyring'>
  readonly #log: Log
  readonly #mutex = new Mutex()
  #chain: AuditChain | undefined
  /** The client of each refusal that got a line in this minute. */
  #refused = {minute: '', clients: [] as string[]}
  #unlisted = 0
  #isFailing = false

  constructor(server: Pick<Enrolment, 'home' | 'keyring'>, log: Log) {
    this.#server = server
    this.#log = log
  }

  /** Resolves with the outcome, once it is on disk: a query that would pass `quota` is refused. */
  record(verdict: Verdict, quota = Infinity): Promise<Verdict['outcome']> {
    return this.#withChain(async (chain, time) => {
      const isSpent = verdict.outcome === 'admitted' && chain.used(verdict, time) >= quota
      const outcome = isSpent ? 'quota spent' : verdict.outcome
      if (outcome === 'admitted' || this.#listsRefusal(verdict.client, time.slice(0, 16))) {
        await this.#append(chain, [{type: 'query', ...verdict, outcome, unlisted: this.#unlisted || undefined}], time)
        this.#unlisted = 0
      } else {
        this.#unlisted++
      }
      return outcome
    })
  }

  /** Today's queries under one grant. */
  used(account: Pick<Verdict, 'client' | 'grant'>): Promise<number> {
    return this.#withChain((chain, time) => chain.used(account, time))
  }

  recordEnding(ending: Ending): void {
    this.#report(() => [{type: 'end', ...ending}])
  }

  recordChanges(changes: readonly Change[]): void {
    this.#report(() => changes.map(change => ({type: 'change', ...change})))
  }

  /** Records that an access list is in force, unless the log says so already. */
  recordList(serial: number): void {
    this.#report(chain => (serial > chain.serial ? [{type: 'change', action: 'access list', serial}] : []))
  }

  /** Resolves once all that was recorded so far has been written, or has failed. */
  async settled(): Promise<void> {
    await this.#mutex.settled()
    await this.#chain?.settled()
  }

  /** The lines go as they are on disk, and the head first, so that no line that it names is yet to be written. */
  async send(owner: Wire, since = ''): Promise<void> {
    const {home} = this.#server
    await AUDIT_HEAD.send(owner, await this.#withChain(chain => chain.head))
    for (const day of (await daysIn(home)).filter(day => day >= since)) {
      const lines: string[] = []
      for await (const line of home.lines(fileOf(day))) {
        const cut = line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE)}\n` : line
        if (lines.push(cut) === PAGE_LINES) await AUDIT_PAGE.send(owner, {day, lines: lines.splice(0)})
      }
      if (lines.length > 0) await AUDIT_PAGE.send(owner, {day, lines})
    }
    await AUDIT_PAGE.send(owner, null)
  }

  /** For what has happened already, and which a full disk must not undo: above all a revocation. */
  #report(eventsOf: (chain: AuditChain) => AuditEvent[]): void {
    this.#withChain(async (chain, time) => {
      const events = eventsOf(chain)
      if (events.length > 0) await this.#append(chain, events, time)
    }).catch((error: unknown) => this.#log(failureEntry('audit entry lost', error)))
  }

  async #append(chain: AuditChain, events: readonly AuditEvent[], time: string): Promise<void> {
    await chain.append(events, time)
    if (this.#isFailing) this.#log({level: 'info', message: 'audit log is back', details: {}})
    this.#isFailing = false
  }

  #withChain<Result>(step: (chain: AuditChain, time: string) => Result | Promise<Result>): Promise<Result> {
    return this.#mutex.take(async () => {
      try {
        this.#chain ??= await AuditChain.open(this.#server)
        return await step(this.#chain, new Date().toISOString())
      } catch (error) {
        this.#isFailing = true
        this.#log(failureEntry('audit log failed', error))
        // Any part of a failed write may be on disk.
        await this.#chain?.settled()
        this.#chain = undefined
        throw error
      }
    })
  }

  #listsRefusal(client: string, minute: string): boolean {
    if (this.#refused.minute !== minute) this.#refused = {minute, clients: []}
    const {clients} = this.#refused
    const {ofOneClient, ofAll} = REFUSALS_A_MINUTE
    if (clients.length >= ofAll || clients.filter(other => other === client).length >= ofOneClient) return false
    clients.push(client)
    return true
  }
}

/** How a query ended, from the error that ended it. */
export function endingOf(error: unknown, wasCancelled: boolean): Ending['ended'] {
  if (error === undefined) return 'answered'
  return wasCancelled ? 'cancelled' : error instanceof RefusedError ? 'refused' : 'failed'
}

/** The verdict that a refusal stands for. */
export function outcomeOf({code}: RefusedError): Verdict['outcome'] {
  const outcomes: Partial<Record<RefusedError['code'], Verdict['outcome']>> = {
    NO_GRANT: 'no grant',
    GRANT_EXPIRED: 'grant expired',
    MODE_NOT_ALLOWED: 'mode not allowed',
    QUOTA_SPENT: 'quota spent',
  }
  return outcomes[code] ?? 'refused'
}

/** The most rows that a query could release. */
export const maxRowsOf = ({layout, limit = Infinity}: Plan): number => Math.min(layout.rows, limit)
