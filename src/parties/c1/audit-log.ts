/**
 * C1's audit log: a file of JSON lines for each UTC day. Quotas are counted from the same lines, so one flushed write
 * both records a query and charges it, and a restart forgets nothing.
 */
import {auditEntryShape, type AuditEntry} from '../../access/audit.js'
import {decode} from '../../access/document.js'
import type {Home} from '../home.js'
import {Mutex} from '../mutex.js'

const FOLDER = 'audit'

/** Anyone can be refused, under any number of keys, and each line costs admissions a flush. */
const REFUSALS_A_MINUTE = {ofOneClient: 10, ofAll: 60}

export type AuditedQuery = Omit<AuditEntry, 'version' | 'time' | 'unlisted'>

export class AuditLog {
  readonly #home: Home
  readonly #turns = new Mutex()
  /** Admitted queries by grant. */
  #today: {day: string; used: Map<string, number>} | undefined
  /** The client of each refusal that got a line in this minute. */
  #refused = {minute: '', clients: [] as string[]}
  #unlisted = 0

  constructor(home: Home) {
    this.#home = home
  }

  /** Resolves with the outcome: a query that would pass `quota` is refused. */
  record(verdict: AuditedQuery, quota = Infinity): Promise<AuditEntry['outcome']> {
    return this.#turns.take(async () => {
      const time = new Date().toISOString()
      const day = time.slice(0, 10)
      const used = await this.#usedOn(day)
      const spent = verdict.outcome === 'admitted' && (used.get(accountOf(verdict)) ?? 0) >= quota
      const outcome = spent ? 'quota spent' : verdict.outcome
      if (outcome !== 'admitted' && !this.#listsRefusal(verdict.client, time.slice(0, 16))) {
        this.#unlisted++
        return outcome
      }
      const entry: AuditEntry = {version: 1, time, ...verdict, outcome, unlisted: this.#unlisted || undefined}
      await this.#home.append(fileOf(day), `${JSON.stringify(entry)}\n`).catch((error: unknown) => {
        this.#today = undefined
        throw error
      })
      this.#unlisted = 0
      charge(used, entry)
      return outcome
    })
  }

  /** Resolves once every entry so far has been written, or has failed. */
  settled(): Promise<unknown> {
    return this.#turns.settled()
  }

  /** Oldest first. */
  async *entries(since = ''): AsyncGenerator<AuditEntry> {
    const days = (await this.#home.list(FOLDER)).flatMap(name => /^(\d{4}-\d\d-\d\d)\.jsonl$/.exec(name)?.[1] ?? [])
    for (const day of days.filter(day => day >= since).sort()) {
      for await (const line of this.#home.lines(fileOf(day))) {
        const entry = entryIn(line)
        if (entry) yield entry
      }
    }
  }

  #listsRefusal(client: string, minute: string): boolean {
    if (this.#refused.minute !== minute) this.#refused = {minute, clients: []}
    const {clients} = this.#refused
    const {ofOneClient, ofAll} = REFUSALS_A_MINUTE
    if (clients.length >= ofAll || clients.filter(other => other === client).length >= ofOneClient) return false
    clients.push(client)
    return true
  }

  async #usedOn(day: string): Promise<Map<string, number>> {
    if (this.#today?.day !== day) {
      const used = new Map<string, number>()
      let isWhole = true
      for await (const line of this.#home.lines(fileOf(day))) {
        charge(used, entryIn(line))
        isWhole = line.endsWith('\n')
      }
      // A crash can leave half a line, which must not swallow the next.
      if (!isWhole) await this.#home.append(fileOf(day), '\n')
      this.#today = {day, used}
    }
    return this.#today.used
  }
}

const fileOf = (day: string) => `${FOLDER}/${day}.jsonl`
const accountOf = ({client, grant}: AuditedQuery) => `${client} ${grant ?? ''}`
const entryIn = (line: string) => decode(auditEntryShape, Buffer.from(line))

function charge(used: Map<string, number>, entry: AuditEntry | undefined): void {
  if (entry?.outcome === 'admitted') used.set(accountOf(entry), (used.get(accountOf(entry)) ?? 0) + 1)
}
