/** What the owner did, as C1 reads it from the catalogues before and after. */
import type {Change} from './entries.js'
import {fingerprintOf} from '../access/card.js'
import {serialOf, type Catalogue} from '../access/catalogue.js'
import type {Grant} from '../access/grant.js'
import {layoutOf, type Manifest} from '../access/manifest.js'

export function changesBetween(before: Catalogue | undefined, after: Catalogue): Change[] {
  const serial = serialOf(after)
  const tables = compare(manifestsOf(before), manifestsOf(after), ({tableId}) => tableId)
  const grants = compare(before?.grants ?? [], after.grants, ({tableId, client}) => tableId + client.identityKey)
  const names = new Map([before, after].flatMap(manifestsOf).map(({tableId, table}) => [tableId, table]))

  const ofGrant = (action: string, {tableId, client: {identityKey, name}, number}: Grant): Change => {
    return {action, serial, table: names.get(tableId), client: fingerprintOf(identityKey), name, grant: number}
  }
  const [keyBefore, keyAfter] = [before, after].map(catalogue => catalogue?.list.keyIds?.[0])
  const changes = [
    ...(keyBefore && keyAfter && keyBefore !== keyAfter ? [{action: 'rotate', serial}] : []),
    ...tables.signed.map(({now, was}) => ofTable(was ? 'new version' : 'upload', now, serial)),
    ...grants.signed
      .filter(({now, was}) => was?.number !== now.number || was.expiresAt !== now.expiresAt)
      .map(({now, was}) => {
        const {expiresAt, quota, maxRows} = now
        const terms = {expiresAt, quota, maxRows, narrow: now.view && (true as const)}
        return {...ofGrant(was?.number === now.number ? 'renew' : 'grant', now), ...terms}
      }),
    ...grants.gone.map(grant => ofGrant('revoke', grant)),
    ...tables.gone.map(manifest => ofTable('delete', manifest, serial)),
  ]
  return changes.length > 0 ? changes : [{action: 'access list', serial}]
}

/** C1 cannot tell why the owner fetches a table: to read it, or to make its next version or a narrow grant. */
export const downloadOf = (manifest: Manifest, catalogue: Catalogue | undefined): Change =>
  ofTable('download', manifest, serialOf(catalogue))

function ofTable(action: string, manifest: Manifest, serial: number): Change {
  const {table, tableVersion} = manifest
  return {action, serial, table, tableVersion, rows: layoutOf(manifest).rows}
}

const manifestsOf = (catalogue: Catalogue | undefined) => catalogue?.tables.map(({manifest}) => manifest) ?? []

/** The documents that were signed anew, each with the one that it replaces, and those that nothing replaces. */
function compare<Signed extends {signature: string}>(
  before: readonly Signed[],
  after: readonly Signed[],
  keyOf: (document: Signed) => string,
): {signed: {now: Signed; was: Signed | undefined}[]; gone: Signed[]} {
  const earlier = new Map(before.map(document => [keyOf(document), document]))
  const kept = new Set(after.map(keyOf))
  return {
    signed: after
      .map(now => ({now, was: earlier.get(keyOf(now))}))
      .filter(it => it.now.signature !== it.was?.signature),
    gone: before.filter(document => !kept.has(keyOf(document))),
  }
}
