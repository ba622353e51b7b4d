/**
 * The owner's check of both audit logs. A chain shows tampering by anyone who lacks its server's key. A server that
 * rewrites its own log is shown up by the other's, and by the heads that the owner kept at the last check.
 */
import {dayOf, verifiedHeadsShape, type Link} from '../../trust/audit/entries.js'
import {InputError} from '../../base/errors.js'
import type {Endpoint} from '../endpoint.js'
import {load, save} from '../../trust/homes/home.js'
import {FetchedLog, type Entry, type Fault} from '../../trust/audit/fetched-log.js'
import {queriesIn, type AuditEntry} from '../../trust/audit/report.js'

const HEADS = 'audit-heads.json'

/** The broker picks a replica of C2 at random, so the owner dials again while something is unaccounted for. */
const MOST_DIALS = 24

/** How long after C1 admitted a query C2 may do so: a ticket's life, with room for the two clocks to differ. */
const HOUR_MS = 3_600_000
const LAG_MS = {whole: HOUR_MS / 4, partitioned: 7 * HOUR_MS}

const FAULTS_SHOWN = 10

/** What both servers check for themselves, and so must agree on. */
const SHARED = ['client', 'grant', 'table', 'tableVersion', 'mode', 'maxRows', 'purpose', 'epsilon'] as const

/** Throws unless both logs are whole from `since` on. Resolves with their entries. */
export async function verifiedLogs(
  owner: Endpoint,
  since: string | undefined,
  signal: AbortSignal | undefined,
): Promise<Record<'c1' | 'c2', readonly Entry[]>> {
  const {home, deployment} = owner
  const fetch = (server: 'c1' | 'c2') => owner.call(server, signal, stream => FetchedLog.fetch(stream))
  const recent = (faults: Fault[]) => faults.filter(({day}) => day >= (since ?? ''))
  const kept = await load(home, HEADS, verifiedHeadsShape)

  // C1 records a query before C2 does and its answer after, so each is fetched later than the log that it must cover.
  const earlier = await fetch('c1')
  const replicas = new Map<string | undefined, FetchedLog>()
  let missing: Fault[] = []
  for (let dials = 0; dials === 0 || (missing.length > 0 && dials < MOST_DIALS); dials++) {
    const replica = await fetch('c2')
    replicas.set(replica.head.last?.hash, replica)
    missing = recent([...missingAtC2(earlier, [...replicas.values()]), ...lostHeads([...replicas.values()], kept?.c2)])
  }
  const [c1, c2] = [await fetch('c1'), [...replicas.values()]]

  const ofC1 = [...c1.faults(deployment.c1.identityKey), ...missingAtC1(c1, c2), ...lostHeads([c1], kept?.c1)]
  const ofC2 = [...c2.flatMap(replica => replica.faults(deployment.c2.identityKey)), ...missing]
  const faults = new Set([
    ...recent(ofC1).map(({text}) => `C1's log: ${text}.`),
    ...recent(ofC2).map(({text}) => `C2's log: ${text}.`),
  ])
  if (faults.size > 0) {
    const rest = faults.size > FAULTS_SHOWN ? [`And ${faults.size - FAULTS_SHOWN} more.`] : []
    throw new InputError(['The audit logs do not verify.', ...[...faults].slice(0, FAULTS_SHOWN), ...rest].join(' '))
  }
  // A check from some day on says nothing of the heads before it, so those stay.
  const headsOf = (logs: FetchedLog[], before: Link[] = []) => [
    ...before.filter(({day}) => day < (since ?? '')),
    ...logs.flatMap(({head}) => head.last ?? []),
  ]
  await save(home, HEADS, {
    format: 'skyline/audit-heads',
    version: 1,
    c1: headsOf([c1], kept?.c1),
    c2: headsOf(c2, kept?.c2),
  })
  return {c1: c1.entries, c2: merged(c2)}
}

function missingAtC2(c1: FetchedLog, c2: readonly FetchedLog[]): Fault[] {
  const known = new Set(admittedIn(merged(c2)).map(({query}) => query))
  const archivedThrough = c2.map(replica => replica.archivedThrough).sort()[c2.length - 1]!
  return admittedIn(c1.entries)
    .filter(query => query.ended === 'answered' && !known.has(query.query) && !mayBeArchived(query, archivedThrough))
    .map(query => faultOf(query, 'is missing, though C1 answered it'))
}

function missingAtC1(c1: FetchedLog, c2: readonly FetchedLog[]): Fault[] {
  const [entries, {archivedThrough}] = [merged(c2), c1]
  const unmatched = new Map(admittedIn(c1.entries).map(entry => [entry.query, entry]))
  const queries = admittedIn(entries).flatMap(query => {
    const twin = unmatched.get(query.query)
    unmatched.delete(query.query)
    if (!twin) return mayBeArchived(query, archivedThrough) ? [] : [faultOf(query, 'is missing, though C2 admitted it')]
    const differing: string[] = SHARED.filter(field => twin[field] !== query[field])
    if (understatesRows(twin, query)) differing.push('rows')
    return differing.length > 0 ? [faultOf(query, `differs from C2's entry in ${differing.join(', ')}`)] : []
  })
  const lists = entries.flatMap(({time, event}) =>
    event.type === 'change' && event.serial > c1.head.tally.serial
      ? [{day: dayOf(time), text: `the owner's change ${event.serial} is missing, though C2 has it`}]
      : [],
  )
  return [...queries, ...lists]
}

/** A query that broke off before C1 relayed C2's half released no rows. */
function understatesRows({ended, rows}: AuditEntry, atC2: AuditEntry): boolean {
  const wasNotRelayed = (ended === 'failed' || ended === 'cancelled') && rows === 0
  return atC2.ended === 'answered' && rows !== undefined && rows < atC2.rows! && !wasNotRelayed
}

function lostHeads(logs: readonly FetchedLog[], heads: readonly Link[] = []): Fault[] {
  return heads
    .filter(head => !logs.some(log => log.accountsFor(head)))
    .map(({day}) => ({day, text: `an entry of ${day} that an earlier check saw is gone`}))
}

/** Replicas on copies of one home share the entries from before the copy. */
function merged(replicas: readonly FetchedLog[]): Entry[] {
  const unique = new Map(replicas.flatMap(({entries}) => entries).map(entry => [entry.chained?.signature, entry]))
  return [...unique.values()].sort((a, b) => Date.parse(a.time) - Date.parse(b.time))
}

const admittedIn = (entries: readonly Entry[]): AuditEntry[] =>
  queriesIn(entries).filter(({query, outcome, ended}) => query && (outcome === 'admitted' || ended))

function mayBeArchived({time, mode}: AuditEntry, archivedThrough: string): boolean {
  const lag = LAG_MS[mode === 'partitioned' ? mode : 'whole']
  return dayOf(new Date(Date.parse(time) - lag).toISOString()) <= archivedThrough
}

const faultOf = ({time, client}: AuditEntry, what: string): Fault => ({
  day: dayOf(time),
  text: `the query of ${client} at ${time} ${what}`,
})
