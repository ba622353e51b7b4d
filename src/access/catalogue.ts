/**
 * The access list says which manifests and grants are in force. The owner signs a new one, with the next serial, for
 * each change: whatever it no longer names is replaced or revoked. The catalogue is the list with all that it names,
 * as C1 and the owner keep it on disk.
 */
import {z} from 'zod'
import {isIssuedBy, type Deployment} from './deployment.js'
import {blob, digest, document, hashOf, hashOfBytes, id, signedDocument, toBytes} from './document.js'
import {grantShape, type Grant} from './grant.js'
import type {Keyring} from './keyring.js'
import {manifestShape} from './manifest.js'

export const MAX_TABLES = 1000
export const MAX_GRANTS = 10_000

export const sealedSchemaShape = blob(4 * 2 ** 20)
export const sealedSeedShape = blob(8192)

export const accessListShape = signedDocument('skyline/access-list', {
  deployment: id,
  serial: z.int().positive(),
  manifests: z.array(digest).max(MAX_TABLES),
  grants: z.array(digest).max(MAX_GRANTS),
})
export type AccessList = z.infer<typeof accessListShape>

const listingShape = z.strictObject({
  manifest: manifestShape,
  schema: sealedSchemaShape,
  sealedSeed: sealedSeedShape,
  /** What the owner needs for the next grant or version, sealed for itself. */
  ownersNote: blob(4 * 2 ** 20),
})
export type CatalogueEntry = z.infer<typeof listingShape>

export const catalogueShape = document('skyline/catalogue', {
  list: accessListShape,
  tables: z.array(listingShape).max(MAX_TABLES),
  grants: z.array(grantShape).max(MAX_GRANTS),
})
export type Catalogue = z.infer<typeof catalogueShape>

/** What an owner's command changes. */
export type CatalogueContents = Pick<Catalogue, 'tables' | 'grants'>

/** A deployment has no catalogue until its first upload. */
export const serialOf = (catalogue: Catalogue | undefined) => catalogue?.list.serial ?? 0

export function signCatalogue(
  owner: Keyring,
  deployment: Deployment,
  serial: number,
  contents: CatalogueContents,
): Catalogue {
  const {tables, grants} = contents
  const list = owner.sign({
    format: 'skyline/access-list',
    version: 1,
    deployment: deployment.id,
    serial,
    ...hashesOf(contents),
  })
  return {format: 'skyline/catalogue', version: 1, list, tables, grants}
}

/** Whether the owner's signature on the list covers the rest, through its hashes. */
export function isAuthentic(deployment: Deployment, catalogue: Catalogue): boolean {
  const {manifests, grants} = catalogue.list
  return (
    isIssuedBy(deployment, catalogue.list) &&
    hashOf({manifests, grants}) === hashOf(hashesOf(catalogue)) &&
    catalogue.tables.every(
      ({manifest, schema, sealedSeed}) =>
        hashOfBytes(toBytes(schema)) === manifest.schema &&
        hashOfBytes(toBytes(sealedSeed)) === manifest.segments[0].sealedSeed,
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

function hashesOf({tables, grants}: CatalogueContents) {
  return {manifests: tables.map(({manifest}) => hashOf(manifest)), grants: grants.map(hashOf)}
}

/** The sealed schema that the holder of this grant may have. */
export const schemaFor = ({schema}: CatalogueEntry, _grant: Grant): string => schema
