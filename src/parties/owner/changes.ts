/** The owner's changes to who may query what. Each maps the contents in force to the next. */
import {fingerprintOf, type Card} from '../../access/card.js'
import {grantOf, entryOf, MAX_GRANTS, type CatalogueContents, type CatalogueEntry} from '../../access/catalogue.js'
import {roleOf} from '../../access/deployment.js'
import {toBytes, toText} from '../../access/document.js'
import {sealTo} from '../../access/box.js'
import {InputError, RefusedError} from '../../errors.js'
import {list, quote} from '../../text/wording.js'
import type {Enrolment} from '../enrolment.js'
import {openNote} from './note.js'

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

export function granting({keyring, deployment}: Enrolment, client: Card, terms: GrantTerms): Change {
  const {table, quota, maxRows = DEFAULT_MAX_ROWS, expires = new Date(Date.now() + DEFAULT_DAYS * DAY_MS)} = terms
  if (roleOf(deployment, client.identityKey) !== 'client')
    throw new InputError('The owner and the servers cannot be clients.')
  if (!(expires.getTime() > Date.now() && expires.getUTCFullYear() <= 9999)) {
    throw new InputError('--expires must lie in the future, and before the year 10000.')
  }
  if (quota !== undefined && !(Number.isSafeInteger(quota) && quota >= 0))
    throw new InputError('--quota must be a whole number.')
  if (maxRows !== Infinity && !(Number.isInteger(maxRows) && maxRows >= 1 && maxRows < 2 ** 31)) {
    throw new InputError('--max-rows must be a whole number from 1 to 2,147,483,647.')
  }

  return (contents, serial) => {
    const listing = tableIn(contents, table)
    const earlier = grantOf(contents, listing, client.identityKey)
    const others = contents.grants.filter(grant => grant !== earlier)
    if (others.length >= MAX_GRANTS)
      throw new InputError(`A deployment holds at most ${MAX_GRANTS} grants. Revoke some.`)
    const grant = keyring.sign({
      format: 'skyline/grant',
      version: 1,
      deployment: deployment.id,
      number: serial,
      tableId: listing.manifest.tableId,
      keyId: listing.manifest.keyId,
      client,
      expiresAt: expires.toISOString(),
      quota,
      maxRows: maxRows === Infinity ? undefined : maxRows,
      schemaKey: toText(sealTo(client.sealingKey, toBytes(openNote(keyring, listing).schemaKey))),
    })
    return {tables: contents.tables, grants: [...others, grant]}
  }
}

/** @param who a card, a fingerprint, or the name on a card */
export function revoking(who: Card | string, table: string): Change {
  return contents => {
    const {tableId} = tableIn(contents, table).manifest
    const holders = contents.grants.filter(grant => grant.tableId === tableId)
    const typed = typeof who === 'string' ? who : fingerprintOf(who.identityKey)
    const bare = (fingerprint: string) => fingerprint.replace(/[\s:-]/g, '').toLowerCase()
    // A client chooses its own name, so a name never outranks a fingerprint.
    const byKey = holders.filter(({client}) => bare(fingerprintOf(client.identityKey)) === bare(typed))
    const found = byKey.length > 0 ? byKey : holders.filter(({client}) => client.name === who)
    if (found.length === 0) throw new InputError(`No client ${quote(typed)} has a grant for table "${table}".`)
    if (found.length > 1) {
      const fingerprints = list(found.map(({client}) => fingerprintOf(client.identityKey)))
      throw new InputError(`Several clients are called ${quote(typed)}. Name one by its fingerprint: ${fingerprints}.`)
    }
    return {tables: contents.tables, grants: contents.grants.filter(grant => grant !== found[0])}
  }
}

/** A later table of the same name gets a new id, so the grants are gone for good. */
export function deleting(table: string): Change {
  return contents => {
    const listing = tableIn(contents, table)
    return {
      tables: contents.tables.filter(other => other !== listing),
      grants: contents.grants.filter(({tableId}) => tableId !== listing.manifest.tableId),
    }
  }
}

function tableIn(contents: CatalogueContents, table: string): CatalogueEntry {
  const listing = entryOf(contents, table)
  if (listing) return listing
  const names = contents.tables.map(({manifest}) => manifest.table)
  throw new RefusedError(
    `There is no table ${quote(table)}.${names.length > 0 ? ` The tables are ${list(names)}.` : ''}`,
  )
}
