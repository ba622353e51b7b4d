/** An audit log as the owner reads it: an entry for each query, one for each change, and their sums. */
import {dayOf, type Change, type Ending, type Verdict} from './entries.js'
import type {Entry} from './fetched-log.js'

/**
 * A query, or a request that was refused. One that was admitted has `ended` and `rows` too, unless it is still running
 * or its server was killed.
 */
export interface AuditEntry extends Verdict, Partial<Omit<Ending, 'query'>> {
  version: 1
  time: string
}

/** What the owner did. C2 sees only that a new access list is in force. */
export interface AuditChange extends Change {
  time: string
}

/** What one client did with one table. */
export interface AuditSum {
  client: string
  name?: string | undefined
  table?: string | undefined
  /** Requests in all: those answered, those refused, and those that were cancelled, failed or have no recorded end. */
  queries: number
  answered: number
  refused: number
  /** The most rows that they released, a row counting each time. Without a recorded end, all that a query could have. */
  rows: number
  first: string
  last: string
}

export interface AuditReport {
  /** Oldest first, as are the changes. */
  queries: AuditEntry[]
  changes: AuditChange[]
  summary: AuditSum[]
}

export function reportOf(entries: readonly Entry[], since = ''): AuditReport {
  const recent = entries.filter(({time}) => dayOf(time) >= since)
  const queries = queriesIn(recent)
  const changes = recent.flatMap(({time, event}) => (event.type === 'change' ? [{time, ...fieldsOf(event)}] : []))
  return {queries, changes, summary: summaryOf(queries)}
}

/** C2 admits a query once for each task that reads the table or answers the client, and these are joined. */
export function queriesIn(entries: readonly Entry[]): AuditEntry[] {
  const queries: AuditEntry[] = []
  const admitted = new Map<string | undefined, AuditEntry>()
  for (const {time, event} of entries) {
    if (event.type === 'query') {
      const entry: AuditEntry = {version: 1, time, ...fieldsOf(event)}
      if (event.outcome === 'admitted' && event.query !== undefined) {
        if (admitted.has(event.query)) continue
        admitted.set(event.query, entry)
      }
      queries.push(entry)
    } else if (event.type === 'end') {
      const entry = admitted.get(event.query)
      if (!entry) continue
      // Were a C1 to run one query's last task twice, each answer would count.
      entry.rows = (entry.rows ?? 0) + event.rows
      if (entry.ended !== 'answered') entry.ended = event.ended
      if (entry.ended === 'refused') entry.outcome = 'refused'
    }
  }
  return queries
}

function summaryOf(queries: readonly AuditEntry[]): AuditSum[] {
  const sums = new Map<string, AuditSum>()
  for (const {client, name, table, time, outcome, ended, rows, maxRows} of queries) {
    const key = `${client} ${table ?? ''}`
    const sum = sums.get(key) ?? {client, table, queries: 0, answered: 0, refused: 0, rows: 0, first: time, last: time}
    sums.set(key, {
      ...sum,
      name: name ?? sum.name,
      queries: sum.queries + 1,
      answered: sum.answered + Number(ended === 'answered'),
      refused: sum.refused + Number(outcome !== 'admitted'),
      rows: sum.rows + (outcome === 'admitted' ? (rows ?? maxRows ?? 0) : 0),
      last: time,
    })
  }
  return [...sums].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, sum]) => sum)
}

function fieldsOf<Event extends {type: string}>(event: Event): Omit<Event, 'type'> {
  const fields = Object.entries(event).filter(
    ([name, value]: [string, unknown]) => name !== 'type' && value !== undefined,
  )
  return Object.fromEntries(fields) as Omit<Event, 'type'>
}
