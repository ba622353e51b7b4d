/**
 * What each grant has spent, as a log adds it up. A quota is counted from the day's entries. A budget lasts longer than
 * any day's file, so an entry states the totals after it, and reading one twice changes nothing.
 */
import {fingerprintOf} from '../access/card.js'
import {countedSince, type Grant} from '../access/grant.js'
import {dayOf, type AuditEvent, type Tally, type Totals, type Verdict} from './entries.js'

export interface Spending {
  /** In this UTC day. */
  readonly queries: number
  /** Of the grant's budget of rows, and of its epsilon, in millionths. Rows count only under a budget. */
  readonly rows: number
  readonly epsilon: number
}

const COUNTED = ['rows', 'epsilon'] as const
type Counted = (typeof COUNTED)[number]

const quotaKey = ({client, grant, since}: Pick<Verdict, 'client' | 'grant' | 'since'>) =>
  `${client} ${since ?? grant ?? ''}`

const totalKey = (what: Counted, {tableId, client}: Grant) => `${what} ${tableId} ${fingerprintOf(client.identityKey)}`

/** The serial at which the owner last started that count afresh. */
const startOf = (what: Counted, grant: Grant) => (what === 'rows' ? grant.budget?.since : countedSince(grant))

export function spendingIn({day, used, unattributed, totals = {}}: Tally, grant: Grant, time: string): Spending {
  const totalOf = (what: Counted) => {
    const [kept, since = Infinity] = [totals[totalKey(what, grant)], startOf(what, grant)]
    return kept && kept.since >= since ? kept.total : 0
  }
  const asked = used[quotaKey({client: fingerprintOf(grant.client.identityKey), grant: countedSince(grant)})] ?? 0
  return {queries: day === dayOf(time) ? asked + unattributed : 0, rows: totalOf('rows'), epsilon: totalOf('epsilon')}
}

/** The totals for an entry that charges a grant so much more. */
export function totalsAfter(spent: Spending, grant: Grant, cost: Partial<Record<Counted, number>>): Totals | undefined {
  const totals = COUNTED.flatMap(what => {
    const [since, more] = [startOf(what, grant), cost[what]]
    return since === undefined || !more ? [] : [[totalKey(what, grant), {since, total: spent[what] + more}] as const]
  })
  return totals.length > 0 ? Object.fromEntries(totals) : undefined
}

export function countEvent(tally: Tally, event: AuditEvent, day: string): void {
  if (event.type === 'change') tally.serial = Math.max(tally.serial, event.serial)
  if (event.type === 'query' || event.type === 'end') raise(tally, event.totals)
  if (event.type === 'query' && event.outcome === 'admitted' && !event.continues && day === tally.day) {
    tally.used[quotaKey(event)] = (tally.used[quotaKey(event)] ?? 0) + 1
  }
}

/** A head knows whose query a damaged line was. Without one, such a line counts against every grant's quota. */
export function adoptHead(tally: Tally, kept: Tally | undefined, unreadable: number): void {
  tally.serial = Math.max(tally.serial, kept?.serial ?? 0)
  raise(tally, kept?.totals)
  if (!kept) tally.unattributed = unreadable
  if (kept?.day !== tally.day) return
  tally.unattributed = kept.unattributed
  for (const [key, used] of Object.entries(kept.used)) tally.used[key] = Math.max(used, tally.used[key] ?? 0)
}

function raise(tally: Tally, totals: Totals = {}): void {
  for (const [key, stated] of Object.entries(totals)) {
    const kept = tally.totals?.[key]
    const isLater = !kept || (stated.since === kept.since ? stated.total > kept.total : stated.since > kept.since)
    if (isLater) (tally.totals ??= {})[key] = stated
  }
}
