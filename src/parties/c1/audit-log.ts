/**
 * C1's audit log: a file of JSON lines for each UTC day. Quotas are counted from the same lines, so one flushed write
 * both records a query and charges it, and a restart forgets nothing.
 */
import {auditEntryShape, type AuditEntry} from '../../access/audit.js'
import {decode} from '../../access/document.js'
import type {Home} from '../home.js'
import {Turns} from '../turns.js'

const FOLDER = 'audit'
const NEWLINE = 0x0a

export type Attempt = Omit<AuditEntry, 'version' | 'time'>

export class AuditLog {
  readonly #home: Home
  readonly #turns = new Turns()
  /** Admitted queries by grant. */
  #today: {day: string; used: Map<string, number>} | undefined

  constructor(home: Home) {
    this.#home = home
  }

  /** Resolves with the outcome that it wrote: a query that would pass `quota` is recorded as refused. */
  record(attempt: Attempt, quota = Infinity): Promise<AuditEntry['outcome']> {
    return this.#turns.take(async () => {
      const time = new Date().toISOString()
      const day = time.slice(0, 10)
      const used = await this.#usedOn(day)
      const spent = attempt.outcome === 'admitted' && (used.get(accountOf(attempt)) ?? 0) >= quota
      const entry: AuditEntry = {version: 1, time, ...attempt, outcome: spent ? 'quota spent' : attempt.outcome}
      await this.#home.append(fileOf(day), `${JSON.stringify(entry)}\n`).catch((error: unknown) => {
        this.#today = undefined
        throw error
      })
      charge(used, entry)
      return entry.outcome
    })
  }

  /** Resolves once every entry so far has been written, or has failed. */
  settled(): Promise<unknown> {
    return this.#turns.settled()
  }

  /** Each day's entries, oldest first. */
  async *days(since = ''): AsyncGenerator<AuditEntry[]> {
    const days = (await this.#home.list(FOLDER)).flatMap(name => /^(\d{4}-\d\d-\d\d)\.jsonl$/.exec(name)?.[1] ?? [])
    for (const day of days.sort()) if (day >= since) yield entriesIn(await this.#home.read(fileOf(day)))
  }

  async #usedOn(day: string): Promise<Map<string, number>> {
    if (this.#today?.day !== day) {
      const file = await this.#home.read(fileOf(day))
      // A crash can leave half a line, which must not swallow the next.
      if (file?.length && file.at(-1) !== NEWLINE) await this.#home.append(fileOf(day), '\n')
      this.#today = {day, used: new Map()}
      for (const entry of entriesIn(file)) charge(this.#today.used, entry)
    }
    return this.#today.used
  }
}

const fileOf = (day: string) => `${FOLDER}/${day}.jsonl`
const accountOf = ({client, grant}: Attempt) => `${client} ${grant ?? ''}`

function charge(used: Map<string, number>, entry: AuditEntry): void {
  if (entry.outcome === 'admitted') used.set(accountOf(entry), (used.get(accountOf(entry)) ?? 0) + 1)
}

function entriesIn(file: Uint8Array | undefined): AuditEntry[] {
  const lines = new TextDecoder().decode(file).split('\n')
  return lines.flatMap(line => decode(auditEntryShape, Buffer.from(line)) ?? [])
}
