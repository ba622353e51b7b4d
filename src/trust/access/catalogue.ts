/**
 * The access list says which manifests, grants and keys are in force. The owner signs a new one, with the next serial,
 * for each change: whatever it no longer names is replaced or revoked. The catalogue is the list with all that it names,
 * as C1 and the owner keep it on disk. C2 gets the list alone.
 */
import {z} from 'zod'
import {isIssuedBy, keyIdShape, type Deployment} from './deployment.js'
import {blob, digest, hashOf, hashOfBytes, id, signature, toBytes, twoVersions} from '../../base/document.js'
import {grantShape, type Grant} from './grant.js'
import type {Keyring} from './keyring.js'
import {manifestShape, streamSetShape, type StoredStreamSet} from './manifest.js'

export const MAX_TABLES = 1000
export const MAX_GRANTS = 10_000

/** Padding may double a schema or a note of 4 MB. */
export const sealedSchemaShape = blob(9 * 2 ** 20)
export const sealedSeedShape = blob(8192)
export const sealedStorageKeyShape = blob(256)

export const accessListShape = twoVersions(
  'skyline/access-list',
  {
    deployment: id,
    serial: z.int().positive(),
    manifests: z.array(digest).max(MAX_TABLES),
    grants: z.array(digest).max(MAX_GRANTS),
    signature,
  },
  {
    /** By these, C2 tells a grant that was signed again from one that was revoked. */
    grantNumbers: z.array(z.int().positive()).max(MAX_GRANTS),
    /** The Paillier key for new tables, then any older ones that tables are still under. */
    keyIds: z
      .array(keyIdShape)
      .min(1)
      .max(MAX_TABLES + 1),
    /** The hash of the catalogue's tables and keys, with all that is sealed in them. */
    contents: digest,
  },
)
export type AccessList = z.infer<typeof accessListShape>

const viewEntryShape = z.strictObject({
  id,
  streams: streamSetShape.shape.streams,
  schema: sealedSchemaShape,
  ownersNote: sealedSchemaShape,
})
export type ViewEntry = z.infer<typeof viewEntryShape>

const entryShape = z.strictObject({
  manifest: manifestShape,
  schema: sealedSchemaShape,
  sealedSeed: sealedSeedShape,
  /** What the owner needs for the next grant or version, sealed for itself. */
  ownersNote: sealedSchemaShape,
  /** Sealed to C1's card. A table of format 1 has none, and no views. */
  storageKey: sealedStorageKeyShape.optional(),
  views: z.array(viewEntryShape).optional(),
})
export type CatalogueEntry = z.infer<typeof entryShape>

export const catalogueShape = twoVersions(
  'skyline/catalogue',
  {
    list: accessListShape,
    tables: z.array(entryShape).max(MAX_TABLES),
    grants: z.array(grantShape).max(MAX_GRANTS),
  },
  {
    /** The private keys that rotation made, newest first, sealed for the owner: its back-up may be older than they are. */
    keys: z.array(z.strictObject({keyId: keyIdShape, sealed: blob(8192)})),
  },
)
export type Catalogue = z.infer<typeof catalogueShape>

/** What an owner's command changes. */
export type CatalogueContents = Pick<Catalogue, 'tables' | 'grants' | 'keys'>

/** A deployment has no catalogue until its first change. */
export const serialOf = (catalogue: Catalogue | undefined) => catalogue?.list.serial ?? 0

export const currentKeyId = (deployment: Deployment, contents: CatalogueContents | undefined): string =>
  contents?.keys?.[0]?.keyId ?? deployment.paillier.keyId

export const keyIdsOf = (deployment: Deployment, list: AccessList | undefined): string[] =>
  list?.keyIds ?? [deployment.paillier.keyId]

/** Leaves out the views that no grant names, and the keys that no table needs. */
export function signCatalogue(
  owner: Keyring,
  deployment: Deployment,
  serial: number,
  contents: CatalogueContents,
): Catalogue {
  const {grants} = contents
  const granted = new Set(grants.map(({view}) => view?.id))
  const tables = contents.tables.map(entry => ({...entry, views: entry.views?.filter(({id}) => granted.has(id))}))
  const keyIds = [...new Set([currentKeyId(deployment, contents), ...tables.map(({manifest}) => manifest.keyId)])]
  const keys = contents.keys?.filter(({keyId}) => keyIds.includes(keyId)) ?? []
  const list = owner.sign({
    format: 'skyline/access-list',
    version: 2,
    deployment: deployment.id,
    serial,
    ...hashesOf(contents),
    grantNumbers: grants.map(({number}) => number),
    keyIds,
    contents: hashOf({tables, keys}),
  })
  return {format: 'skyline/catalogue', version: 2, list, tables, grants, keys}
}

/** Whether the owner's signature on the list covers the rest, through its hashes. */
export function isAuthentic(deployment: Deployment, catalogue: Catalogue): boolean {
  const {list, tables, keys} = catalogue
  const {manifests, grants} = list
  if (!isIssuedBy(deployment, list) || hashOf({manifests, grants}) !== hashOf(hashesOf(catalogue))) return false
  if (list.version === 2) return list.contents === hashOf({tables, keys})
  return (
    catalogue.version === 1 &&
    tables.every(
      ({manifest, schema, sealedSeed, storageKey, views}) =>
        hashOfBytes(toBytes(schema)) === manifest.schema &&
        hashOfBytes(toBytes(sealedSeed)) === manifest.segments[0].sealedSeed &&
        (storageKey ?? views) === undefined,
    )
  )
}

export function entryOf(contents: CatalogueContents | undefined, table: string): CatalogueEntry | undefined {
  return contents?.tables.find(({manifest}) => manifest.table === table)
}

export function grantOf(
  contents: CatalogueContents | undefined,
  {manifest}: CatalogueEntry,
  clientKey: string,
): Grant | undefined {
  return contents?.grants.find(({tableId, client}) => tableId === manifest.tableId && client.identityKey === clientKey)
}

export const grantsFor = ({grants}: CatalogueContents, {manifest}: CatalogueEntry): Grant[] =>
  grants.filter(({tableId}) => tableId === manifest.tableId)

export const viewEntryOf = ({views}: CatalogueEntry, viewId: string): ViewEntry => views!.find(({id}) => id === viewId)!

/** The sealed schema that the holder of this grant may have. */
export const schemaFor = (entry: CatalogueEntry, {view}: Grant): string =>
  (view ? viewEntryOf(entry, view.id) : entry).schema

/** A version's own streams, then those of each view. */
export function streamSetsOf({manifest, views = []}: Pick<CatalogueEntry, 'manifest' | 'views'>): StoredStreamSet[] {
  const [{id, streams}] = manifest.segments
  return [{id, streams}, ...views.map(view => ({id: `${id}-${view.id}`, streams: view.streams}))]
}

export const isOfFormat1 = ({manifest}: CatalogueEntry): boolean => manifest.version === 1

function hashesOf({tables, grants}: CatalogueContents) {
  return {manifests: tables.map(({manifest}) => hashOf(manifest)), grants: grants.map(hashOf)}
}
