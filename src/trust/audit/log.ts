/** What a server records for one owner, at C1 and at C2 alike. */
import type {AuditEvent, Change, Ending, FailedCheck, Verdict} from './entries.js'
import type {Wire} from '../../net/channel/wire.js'
import type {Grant} from '../access/grant.js'
import type {Enrolment} from '../homes/enrolment.js'
import {failureEntry, type Log} from '../../base/log.js'
import {Mutex} from '../../base/mutex.js'
import {AuditChain, daysIn, fileOf} from './chain.js'
import {AUDIT_HEAD, AUDIT_PAGE, LONGEST_LINE, PAGE_LINES} from './messages.js'
import {spendingIn, type Spending} from './tally.js'

/** Anyone can be refused, under any number of keys, and each line costs admissions a flush. */
const REFUSALS_A_MINUTE = {ofOneClient: 10, ofAll: 60}

export class AuditLog {
  readonly #server: Pick<Enrolment, 'home' | 'keyring'>
  readonly #log: Log
  readonly #folder: string
  readonly #mutex = new Mutex()
  #chain: AuditChain | undefined
  /** The client of each refusal that got a line in this minute. */
  #refused = {minute: '', clients: [] as string[]}
  #unlisted = 0
  #isFailing = false

  constructor(server: Pick<Enrolment, 'home' | 'keyring'>, log: Log, folder = 'audit') {
    this.#server = server
    this.#log = log
    this.#folder = folder
  }

  /** Resolves once it is on disk. */
  record(verdict: Verdict): Promise<void> {
    return this.#withChain(async (chain, time) => {
      if (verdict.outcome === 'admitted' || this.#listsRefusal(verdict.client, time.slice(0, 16))) {
        await this.#append(chain, [{type: 'query', ...verdict, unlisted: this.#unlisted || undefined}], time)
        this.#unlisted = 0
      } else {
        this.#unlisted++
      }
    })
  }

  spending(grant: Grant): Promise<Spending> {
    return this.#withChain((chain, time) => spendingIn(chain.tally, grant, time))
  }

  /** Resolves once it is on disk. */
  recordAnswer(ending: Omit<Ending, 'ended'>): Promise<void> {
    return this.#withChain((chain, time) => this.#append(chain, [{type: 'end', ...ending, ended: 'answered'}], time))
  }

  recordNoAnswer(query: string, ended: Ending['ended']): void {
    this.#report(() => [{type: 'end', query, ended, rows: 0}])
  }

  recordCheck(check: FailedCheck): void {
    this.#report(() => [{type: 'check', ...check}])
  }

  recordChanges(changes: readonly Change[]): void {
    this.#report(() => changes.map(change => ({type: 'change', ...change})))
  }

  /** Records that an access list is in force, unless the log says so already. */
  recordList(serial: number): void {
    this.#report(chain => (serial > chain.tally.serial ? [{type: 'change', action: 'access list', serial}] : []))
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
    for (const day of (await daysIn(home, this.#folder)).filter(day => day >= since)) {
      const lines: string[] = []
      for await (const line of home.lines(fileOf(this.#folder, day))) {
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
        this.#chain ??= await AuditChain.open(this.#server, this.#folder)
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
