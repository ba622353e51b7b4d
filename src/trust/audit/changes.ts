/** What the owner did, as C1 reads it from the catalogues before and after. */
import type {Change} from './entries.js'
import {fingerprintOf} from '../access/card.js'
import {entryOf, serialOf, type Catalogue, type CatalogueEntry} from '../access/catalogue.js'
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
  const known = new Set(before?.list.admitted?.map(({owner}) => owner.identityKey))
  const admitted = after.list.admitted?.filter(({owner}) => !known.has(owner.identityKey)) ?? []
  const changes = [
    ...(keyBefore && keyAfter && keyBefore !== keyAfter ? [{action: 'rotate', serial}] : []),
    ...admitted.map(({owner}) => ({
      action: 'admit',
      serial,
      client: fingerprintOf(owner.identityKey),
      name: owner.name,
    })),
    ...tables.signed.map(({now, was}) => ofVersion(entryOf(after, now.table)!, was, serial)),
    ...grants.signed
      .filter(({now, was}) => was?.number !== now.number || was.expiresAt !== now.expiresAt)
      .map(({now, was}) => {
        const {expiresAt, quota, maxRows, budget, figures, view} = now
        const limits = {quota, maxRows, budget: budget?.rows, epsilon: figures?.epsilon}
        const terms = {expiresAt, ...limits, narrow: view && (true as const)}
        return {...ofGrant(was?.number === now.number ? 'renew' : 'grant', now), ...terms}
      }),
    ...grants.gone.map(grant => ofGrant('revoke', grant)),
    ...tables.gone.map(manifest => ofTable('delete', manifest, serial)),
  ]
  return changes.length > 0 ? changes : [{action: 'access list', serial}]
}

/** C1 has only the owner's word for why it fetches a table: to read it, or to make its next version or a narrow grant. */
export const fetchOf = (manifest: Manifest, purpose: 'export' | 'change', catalogue: Catalogue | undefined): Change =>
  ofTable(purpose === 'export' ? 'download' : 'fetch for a change', manifest, serialOf(catalogue))

/** The shapes show how many rows were erased or added, and never how many were updated. */
function ofVersion({manifest, change}: CatalogueEntry, was: Manifest | undefined, serial: number): Change {
  const version = ofTable(
    change === 'rotate' ? 'new keys' : (change ?? (was ? 'new version' : 'upload')),
    manifest,
    serial,
  )
  if (!was || (change !== 'erase' && change !== 'append')) return version
  return {...version, changedRows: Math.abs(layoutOf(manifest).rows - layoutOf(was).rows)}
}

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
