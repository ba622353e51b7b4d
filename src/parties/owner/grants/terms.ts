/** A grant's terms: those that the owner names, and for the rest those of the client's earlier grant, or the defaults. */
import {InputError} from '../../../base/errors.js'
import {option} from '../../../base/text/option-names.js'
import {quote} from '../../../base/text/wording.js'
import type {Card} from '../../../trust/access/card.js'
import type {GrantTerms} from '../options.js'
import type {LastingTerms} from './grant-signer.js'

const DAY_MS = 86_400_000
const DEFAULT_DAYS = 90
const DEFAULT_MAX_ROWS = 1000
const LEAST_BUDGET = 100

interface Circumstances {
  readonly client: Card
  readonly earlier: LastingTerms | undefined
  /** Of the list that will name the grant. */
  readonly serial: number
  /** The table's rows, or `undefined` for a filtered grant, whose size its budget must not show the servers. */
  readonly rows: number | undefined
}

/** A term is carried over even if it is absent, since that means no bound. */
export function settle(named: GrantTerms, {client, earlier, serial, rows = 0}: Circumstances): LastingTerms {
  if (earlier && !named.expires && Date.parse(earlier.expiresAt) <= Date.now()) {
    throw new InputError(
      `The grant of ${quote(client.name)} has expired. Say with ${option('expires')} how long it is to last.`,
    )
  }
  const defaults = {quota: undefined, maxRows: DEFAULT_MAX_ROWS, budget: Math.max(LEAST_BUDGET, Math.floor(rows / 10))}
  const term = (name: 'quota' | 'maxRows') =>
    named[name] === undefined ? (earlier ?? defaults)[name] : boundOf(named[name])
  const budget = boundOf(named.budget ?? defaults.budget)
  const fresh = budget === undefined ? undefined : {rows: budget, since: serial}
  return {
    number: serial,
    since: earlier?.since ?? serial,
    client,
    expiresAt: earlier && !named.expires ? earlier.expiresAt : expiryOf(named.expires),
    quota: term('quota'),
    maxRows: term('maxRows'),
    budget: earlier && named.budget === undefined ? earlier.budget : fresh,
    figures: figuresOf(named, earlier, term('maxRows')),
  }
}

const boundOf = (named: number | 'unlimited') => (named === 'unlimited' || named === Infinity ? undefined : named)

function figuresOf(named: GrantTerms, earlier: LastingTerms | undefined, maxRows: number | undefined) {
  const {epsilon = earlier?.figures?.epsilon, aggregates = earlier?.figures?.aggregates} = named
  if (epsilon !== undefined) return {epsilon, aggregates: aggregates ?? {}}
  if (aggregates)
    throw new InputError(`${option('aggregates')} needs ${option('epsilon')}, the privacy loss allowed in all.`)
  if (maxRows === 0)
    throw new InputError(`${option('maxRows', 0)} allows only figures, and those need ${option('epsilon')}.`)
  return undefined
}

export function expiryOf(expires = new Date(Date.now() + DEFAULT_DAYS * DAY_MS)): string {
  if (expires.getTime() > Date.now() && expires.getUTCFullYear() <= 9999) return expires.toISOString()
  throw new InputError(`${option('expires')} must lie in the future, and before the year 10000.`)
}
