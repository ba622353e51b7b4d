/** The owner's changes to who may query what. Each maps the contents in force to the next. */
import {fingerprintOf, type Card} from '../../trust/access/card.js'
import {entryOf, grantOf, grantsFor, MAX_GRANTS} from '../../trust/access/catalogue.js'
import type {CatalogueContents, CatalogueEntry} from '../../trust/access/catalogue.js'
import {roleOf} from '../../trust/access/deployment.js'
import type {Grant} from '../../trust/access/grant.js'
import {InputError, RefusedError, UnavailableError} from '../../base/errors.js'
import {list, quote} from '../../base/text/wording.js'
import type {Enrolment} from '../../trust/homes/enrolment.js'
import {grantSigner, type LastingTerms} from './grants/sign-grant.js'

/** @param serial of the list that will hold the result */
export type Change = (contents: CatalogueContents, serial: number) => CatalogueContents

const DAY_MS = 86_400_000
const DEFAULT_DAYS = 90
const DEFAULT_MAX_ROWS = 1000

export interface GrantTerms {
  table: string
  /** Default: in 90 days. */
  expires?: Date | undefined
  /** Queries in a UTC day. Default: any number. */
  quota?: number | undefined
  /** Rows in an answer, or `Infinity`. Default: 1,000. */
  maxRows?: number | undefined
}

/** @param view one of the table's, to which the grant is held */
export function granting(owner: Enrolment, client: Card, terms: GrantTerms, view?: LastingTerms['view']): Change {
  const {table, quota, maxRows = DEFAULT_MAX_ROWS} = terms
  if (roleOf(owner.deployment, client.identityKey) !== 'client')
    throw new InputError('The owner and the servers cannot be clients.')
  const expiresAt = expiryOf(terms.expires)
  if (quota !== undefined && !(Number.isSafeInteger(quota) && quota >= 0))
    throw new InputError('--quota must be a whole number.')
  if (maxRows !== Infinity && !(Number.isInteger(maxRows) && maxRows >= 1 && maxRows < 2 ** 31)) {
    throw new InputError('--max-rows must be a whole number from 1 to 2,147,483,647.')
  }

  return (contents, serial) => {
    const entry = tableIn(contents, table)
    const earlier = grantOf(contents, entry, client.identityKey)
    const others = contents.grants.filter(grant => grant !== earlier)
    if (others.length >= MAX_GRANTS)
      throw new InputError(`A deployment holds at most ${MAX_GRANTS} grants. Revoke some.`)
    const bounds = {quota, maxRows: maxRows === Infinity ? undefined : maxRows, view}
    const grant = grantSigner(owner, entry, serial)({number: serial, client, expiresAt, ...bounds})
    return {...contents, grants: [...others, grant]}
  }
}

/** The grant keeps its number, and so its count for the day and its running queries. It moves to the end of the list. */
export function renewing(owner: Enrolment, who: Card | string, terms: Pick<GrantTerms, 'table' | 'expires'>): Change {
  const expiresAt = expiryOf(terms.expires)
  return (contents, serial) => {
    const [grant] = grantsOf(who, contents, terms.table)
    const renewed = grantSigner(owner, tableIn(contents, terms.table), serial)({...grant!, expiresAt})
    return {...contents, grants: [...contents.grants.filter(other => other !== grant), renewed]}
  }
}

/** @param table none, for all of that client's grants */
export function revoking(who: Card | string, table: string | undefined): Change {
  return contents => {
    const ended = grantsOf(who, contents, table)
    return {...contents, grants: contents.grants.filter(grant => !ended.includes(grant))}
  }
}

/** A later table of the same name gets a new id, so the grants are gone for good. */
export function deleting(table: string): Change {
  return contents => {
    const entry = tableIn(contents, table)
    return {
      ...contents,
      tables: contents.tables.filter(other => other !== entry),
      grants: contents.grants.filter(({tableId}) => tableId !== entry.manifest.tableId),
    }
  }
}

export function tableIn(contents: CatalogueContents | undefined, table: string): CatalogueEntry {
  const entry = entryOf(contents, table)
  if (entry) return entry
  const names = contents?.tables.map(({manifest}) => manifest.table) ?? []
  throw new RefusedError(
    `There is no table ${quote(table)}.${names.length > 0 ? ` The tables are ${list(names)}.` : ''}`,
  )
}

export const changedMeanwhile = (table?: string) =>
  new UnavailableError(
    `Another command of the owner changed ${table ? `table "${table}"` : 'the table'} meanwhile. This one changed ` +
      'nothing: run it again.',
    'owner',
    {code: 'TABLE_CHANGED'},
  )

function expiryOf(expires = new Date(Date.now() + DEFAULT_DAYS * DAY_MS)): string {
  if (expires instanceof Date && expires.getTime() > Date.now() && expires.getUTCFullYear() <= 9999) {
    return expires.toISOString()
  }
  throw new InputError('--expires must lie in the future, and before the year 10000.')
}

/** @param who a card, a fingerprint, or the name on a card */
function grantsOf(who: Card | string, contents: CatalogueContents, table: string | undefined): Grant[] {
  const grants = table === undefined ? contents.grants : grantsFor(contents, tableIn(contents, table))
  const typed = typeof who === 'string' ? who : fingerprintOf(who.identityKey)
  const bare = (fingerprint: string) => fingerprint.replace(/[\s:-]/g, '').toLowerCase()
  // A client chooses its own name, so a name never outranks a fingerprint.
  const byKey = grants.filter(({client}) => bare(fingerprintOf(client.identityKey)) === bare(typed))
  const keys = new Set((byKey.length > 0 ? byKey : grants.filter(({client}) => client.name === who)).map(keyOf))
  if (keys.size === 0) {
    throw new InputError(`No client ${quote(typed)} has a grant${table === undefined ? '' : ` for table "${table}"`}.`)
  }
  if (keys.size > 1) {
    const fingerprints = list([...keys].map(fingerprintOf))
    throw new InputError(`Several clients are called ${quote(typed)}. Name one by its fingerprint: ${fingerprints}.`)
  }
  return grants.filter(grant => keys.has(keyOf(grant)))
}

const keyOf = ({client}: Grant) => client.identityKey
