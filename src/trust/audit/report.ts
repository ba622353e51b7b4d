/** An audit log as the owner reads it: an entry for each query, one for each change, and their sums. */
import {fromMillionths, toMillionths} from '../../search/kinds/figures/epsilon.js'
import {dayOf, type Change, type Ending, type FailedCheck, type Verdict} from './entries.js'
import type {Entry} from './fetched-log.js'

/**
 * A query, or a request that was refused. One that was admitted has `ended` and `rows` too, unless it is still running
 * or its server was killed.
 */
export interface AuditEntry
  extends Omit<Verdict, 'since' | 'continues' | 'totals'>, Partial<Pick<Ending, 'ended' | 'rows'>> {
  version: 1
  time: string
  /** What a query for figures cost. */
  epsilon?: number | undefined
}

/** What the owner did. C2 sees only that a new access list is in force. */
export interface AuditChange extends Change {
  time: string
  /** What a grant allows in all. */
  epsilon?: number | undefined
}

/** The server caught the other one cheating, or its operator let that one in again. */
export interface AuditCheck extends FailedCheck {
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
  epsilon: number
  first: string
  last: string
}

export interface AuditReport {
  /** Oldest first, as are the changes and the checks. */
  queries: AuditEntry[]
  changes: AuditChange[]
  failedChecks: AuditCheck[]
  summary: AuditSum[]
}

const NOTHING_YET = {queries: 0, answered: 0, refused: 0, rows: 0, epsilon: 0}

export function reportOf(entries: readonly Entry[], since = ''): AuditReport {
  const recent = entries.filter(({time}) => dayOf(time) >= since)
  const queries = queriesIn(recent)
  const changes = recent.flatMap(({time, event}) => (event.type === 'change' ? [{time, ...fieldsOf(event)}] : []))
  const failedChecks = recent.flatMap(({time, event}) => (event.type === 'check' ? [{time, ...fieldsOf(event)}] : []))
  return {queries, changes, failedChecks, summary: summaryOf(queries)}
}

/**
 * C2 admits a partitioned query once for each task that reads the table or answers the client, and these are joined. So
 * are the attempts at any query in a log of version 2. Others are not, or C1 could hide a query under another's id.
 */
export function queriesIn(entries: readonly Entry[]): AuditEntry[] {
  const queries: AuditEntry[] = []
  const admitted = new Map<string | undefined, AuditEntry>()
  for (const {time, event, chained} of entries) {
    if (event.type === 'query') {
      const entry: AuditEntry = {version: 1, time, ...fieldsOf(event)}
      if (event.outcome === 'admitted' && event.query !== undefined) {
        const hasSeveralTasks = event.mode === 'partitioned' || chained?.version === 2
        if (hasSeveralTasks && admitted.get(event.query)?.client === event.client) continue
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
  for (const {client, name, table, time, outcome, ended, rows, maxRows, epsilon = 0} of queries) {
    const key = `${client} ${table ?? ''}`
    const sum = sums.get(key) ?? {client, table, ...NOTHING_YET, first: time, last: time}
    sums.set(key, {
      ...sum,
      name: name ?? sum.name,
      queries: sum.queries + 1,
      answered: sum.answered + Number(ended === 'answered'),
      refused: sum.refused + Number(outcome !== 'admitted'),
      rows: sum.rows + (outcome === 'admitted' ? (rows ?? maxRows ?? 0) : 0),
      epsilon: fromMillionths(toMillionths(sum.epsilon + epsilon)),
      last: time,
    })
  }
  return [...sums].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, sum]) => sum)
}

/** Without the server's own bookkeeping. */
function fieldsOf<Event extends {type: string; epsilon?: number | undefined}>(event: Event): Omit<Event, 'type'> {
  const fields = Object.entries({...event, epsilon: event.epsilon && fromMillionths(event.epsilon)}).filter(
    ([name, value]: [string, unknown]) =>
      !['type', 'since', 'continues', 'totals'].includes(name) && value !== undefined,
  )
  return Object.fromEntries(fields) as Omit<Event, 'type'>
}
