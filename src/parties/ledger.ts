/**
 * Keeps a query within each of its grants: the day's quota, the budget of rows, and epsilon. Each server counts for
 * itself, in its audit logs.
 *
 * Before any work, a query is charged its place in the quota, its epsilon and one row. The other rows that it might
 * release are reserved, in memory. Those that it does release are on disk before this server's half leaves, so a crash
 * neither frees a row that was released nor spends one that was not.
 */
import {RefusedError, UnavailableError} from '../base/errors.js'
import {Mutex} from '../base/mutex.js'
import {count} from '../base/text/wording.js'
import {epsilonOf, fromMillionths} from '../search/kinds/figures/epsilon.js'
import {mostRows} from '../search/kinds/registry.js'
import type {Header} from '../search/query/header.js'
import {modeOf} from '../search/query/modes.js'
import type {Plan} from '../search/query/plan.js'
import {fingerprintOf, type Card} from '../trust/access/card.js'
import {layoutOf} from '../trust/access/manifest.js'
import type {SignedPart} from '../trust/access/parts.js'
import type {Ending, Verdict} from '../trust/audit/entries.js'
import type {AuditLogs} from '../trust/audit/logs.js'
import {totalsAfter, type Spending} from '../trust/audit/tally.js'
import {withinBudget} from './task-plan.js'

export interface OwnedPart extends SignedPart {
  readonly owner: Card
}

export interface AllowedQuery {
  readonly id: string
  readonly header: Header
  readonly purpose: string | undefined
  readonly parts: readonly OwnedPart[]
  readonly plan: Plan
}

interface ChargeOptions {
  /** Ends the reservation. */
  readonly ended: Promise<Ending['ended']>
  /** Gives up waiting. */
  readonly signal: AbortSignal
  readonly onWait?: () => void
  /** By the other server's count. */
  readonly rowsLeft?: number | undefined
  /** C2 meets a partitioned query task by task, and perhaps at several replicas. */
  readonly only?: 'dealing' | 'lastMerge' | undefined
}

export interface Charge {
  /** Of the least budget, before this query. Absent if no grant has one. */
  readonly rowsLeft: number | undefined
  /** Resolves once the answer's size is on disk. */
  settle(rows: number): Promise<void>
}

interface Reservation {
  readonly budgets: readonly string[]
  readonly rows: number
  readonly released: Promise<unknown>
}

type Account = OwnedPart & {readonly spent: Spending}

export class Ledger {
  readonly #audit: AuditLogs
  readonly #mutex = new Mutex()
  readonly #reservations = new Set<Reservation>()

  constructor(audit: AuditLogs) {
    this.#audit = audit
  }

  /** Throws if a grant has nothing left for the query. It charges nothing. */
  async check(query: AllowedQuery): Promise<void> {
    await this.#mutex.take(() => this.#accountsFor(query))
  }

  /** Waits while other queries have reserved rows that this one might need, so that no answer is cut on their account. */
  async charge(query: AllowedQuery, options: ChargeOptions): Promise<Charge> {
    for (;;) {
      const outcome = await this.#mutex.take(() => this.#tryToCharge(query, options))
      if (!Array.isArray(outcome)) return outcome
      options.onWait?.()
      await Promise.race([options.ended, ...outcome.map(({released}) => released)])
    }
  }

  /** Resolves once every charge so far is written. */
  async written(): Promise<void> {
    await this.#mutex.settled()
  }

  /** Resolves with the reservations that are in its way, if any are. */
  async #tryToCharge(query: AllowedQuery, options: ChargeOptions): Promise<Charge | Reservation[]> {
    const {only, signal} = options
    signal.throwIfAborted()
    const accounts = await this.#accountsFor(query, only)
    const least = Math.min(options.rowsLeft ?? Infinity, ...accounts.map(rowsLeftIn))
    const rowsLeft = least === Infinity ? undefined : least
    const rows = only === 'dealing' ? 0 : mostRows(withinBudget(query.plan, rowsLeft))
    const inTheWay = accounts.flatMap(account => {
      const others = [...this.#reservations].filter(({budgets}) => budgets.includes(budgetOf(account)))
      const reserved = others.reduce((sum, other) => sum + other.rows, 0)
      return rows > 0 && reserved + rows > rowsLeftIn(account) ? others : []
    })
    if (inTheWay.length > 0) return inTheWay

    const cost = {rows: Math.min(rows, 1), epsilon: epsilonOf(query.header)}
    const written = accounts.map(account => {
      const totals = totalsAfter(account.spent, account.grant, cost)
      const continues = only === 'lastMerge' || undefined
      return this.#audit.of(account.owner).record({...admissionOf(query, account), continues, totals})
    })
    // If one owner's log fails, the others' entries still get their ends.
    const outcomes = await Promise.allSettled(written)
    const parts = accounts.filter((_, at) => outcomes[at]!.status === 'fulfilled')
    const settle = this.#reserve({...query, parts}, rows, options)
    await Promise.all(written)
    return {rowsLeft, settle}
  }

  #reserve({id, parts}: AllowedQuery, most: number, {ended, only}: ChargeOptions): Charge['settle'] {
    let needsEnding = only !== 'dealing'
    const released = ended.then(how =>
      this.#mutex.take(() => {
        this.#reservations.delete(reservation)
        if (needsEnding) for (const {owner} of parts) this.#audit.of(owner).recordNoAnswer(id, how)
        needsEnding = false
        return Promise.resolve()
      }),
    )
    const reservation = {budgets: parts.map(budgetOf), rows: most - 1, released}
    if (most > 1) this.#reservations.add(reservation)

    return answered =>
      this.#mutex.take(async () => {
        if (!needsEnding) throw new UnavailableError('The query has ended.')
        const entries = parts.map(async ({owner, grant}) => {
          const log = this.#audit.of(owner)
          const totals = totalsAfter(await log.spending(grant), grant, {rows: Math.max(0, answered - 1)})
          await log.recordAnswer({query: id, rows: answered, totals})
        })
        // No write may be under way when the next charge reads the totals.
        await Promise.allSettled(entries)
        await Promise.all(entries)
        needsEnding = false
      })
  }

  async #accountsFor(query: AllowedQuery, only?: ChargeOptions['only']): Promise<Account[]> {
    const accounts = []
    for (const part of query.parts) {
      const log = this.#audit.of(part.owner)
      const account = {...part, spent: await log.spending(part.grant)}
      const refusal = refusalBy(account, query, only)
      if (refusal) {
        await log.record({...askerOf(part), mode: modeOf(query.header), purpose: query.purpose, ...verdictOn(refusal)})
        throw refusal
      }
      accounts.push(account)
    }
    return accounts
  }
}

function refusalBy(account: Account, {header, plan, parts}: AllowedQuery, only: ChargeOptions['only']) {
  const {owner, grant, spent} = account
  const whose = parts.length > 1 ? ` from ${owner.name}` : ''
  if (only !== 'lastMerge' && spent.queries >= (grant.quota ?? Infinity)) {
    const why = `This client's quota of ${grant.quota!} a day${whose} is spent. It starts again at 00:00 UTC.`
    return new RefusedError(why, {code: 'QUOTA_SPENT'})
  }
  if (mostRows(plan) > 0 && rowsLeftIn(account) < 1) {
    const why = `This client's budget of ${count(grant.budget!.rows, 'row')}${whose} is spent. The owner can grant a new one.`
    return new RefusedError(why, {code: 'BUDGET_SPENT'})
  }
  const [epsilon, left] = [epsilonOf(header), Math.max(0, (grant.figures?.epsilon ?? 0) - spent.epsilon)]
  if (epsilon <= left) return undefined
  const why = `The query costs an epsilon of ${fromMillionths(epsilon)}, and this client's grant${whose} has ${fromMillionths(left)} left.`
  return new RefusedError(why, {code: 'EPSILON_SPENT'})
}

const rowsLeftIn = ({grant, spent}: Account) => Math.max(0, (grant.budget?.rows ?? Infinity) - spent.rows)

const budgetOf = ({owner, grant}: OwnedPart) => `${owner.identityKey} ${grant.tableId} ${grant.client.identityKey}`

export function askerOf({manifest: {table, tableVersion}, grant: {client, number}}: SignedPart) {
  return {client: fingerprintOf(client.identityKey), name: client.name, grant: number, table, tableVersion}
}

/** It shows the owner nothing of another's part or grant. */
function admissionOf({id, header, purpose, plan}: AllowedQuery, part: OwnedPart): Verdict {
  const own = [layoutOf(part.manifest).rows, part.grant.maxRows ?? Infinity]
  const maxRows = Math.min(mostRows({...plan, limit: header.limit}), ...own)
  const epsilon = epsilonOf(header) || undefined
  const since = part.grant.since === part.grant.number ? undefined : part.grant.since
  return {...askerOf(part), query: id, mode: modeOf(header), maxRows, purpose, epsilon, since, outcome: 'admitted'}
}

const OUTCOMES: Partial<Record<RefusedError['code'], Verdict['outcome']>> = {
  NO_GRANT: 'no grant',
  GRANT_EXPIRED: 'grant expired',
  MODE_NOT_ALLOWED: 'mode not allowed',
  QUOTA_SPENT: 'quota spent',
  BUDGET_SPENT: 'budget spent',
  EPSILON_SPENT: 'epsilon spent',
}

export const verdictOn = ({code}: RefusedError): Pick<Verdict, 'outcome'> => ({outcome: OUTCOMES[code] ?? 'refused'})
