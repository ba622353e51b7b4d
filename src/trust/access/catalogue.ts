/**
 * The access list says which manifests, grants and keys are in force. Each owner has its own, and signs a new one, with the next serial,
 * for each change: whatever it no longer names is replaced or revoked. The catalogue is the list with all that it names,
 * as C1 and the owner keep it on disk. C2 gets the list alone.
 */
import {z} from 'zod'
import {admissionShape, isSound, issuerOf, keyIdShape, MAX_ADMITTED, type Deployment} from './deployment.js'
import {blob, bytes, digest, hashOf, hashOfBytes, id, signature, toBytes} from '../../base/document.js'
import {InputError} from '../../base/errors.js'
import {FORMAT, versioned} from './formats.js'
import {jointTableShape} from './joint-table.js'
import {sealedSchemaShape} from './sealed-schema.js'
import {grantShape, type Grant} from './grant.js'
import {ratchetedShape, type Keyring, type Ratcheted} from './keyring.js'
import {isOfOldFormat, manifestShape, streamSetShape, type Manifest, type StoredStreamSet} from './manifest.js'

export const MAX_TABLES = 1000
export const MAX_GRANTS = 10_000

export const sealedSeedShape = blob(8192)
export const sealedStorageKeyShape = blob(256)

export const accessListShape = versioned(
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
    /** The key for new seeds, then any older ones that tables are still under. */
    keyIds: z.array(keyIdShape).max(MAX_TABLES + 1),
    /** The hash of the catalogue's tables and keys, with all that is sealed in them. */
    contents: digest,
  },
  {
    admission: admissionShape.optional(),
    /** In the founder's list, the other owners. */
    admitted: z.array(admissionShape).max(MAX_ADMITTED).optional(),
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
  /** Opens this version's notes. Before format 3 they are under the owner's first key. */
  noteKey: ratchetedShape.optional(),
  /** What made this version, for C1's audit log. */
  change: z.enum(['upload', 'replace', 'append', 'update', 'upsert', 'erase', 'rotate', 'migrate']).optional(),
  /** The joint table of which it is a part. */
  joint: jointTableShape.optional(),
})
export type CatalogueEntry = z.infer<typeof entryShape>

/** `forC2` is the private half, sealed to C2's card, and that again for the owner. */
const seedKeyEntryShape = z.strictObject({keyId: keyIdShape, publicKey: bytes(32), forC2: ratchetedShape})
export type SeedKeyEntry = z.infer<typeof seedKeyEntryShape>

export const catalogueShape = versioned(
  'skyline/catalogue',
  {
    list: accessListShape,
    tables: z.array(entryShape).max(MAX_TABLES),
    grants: z.array(grantShape).max(MAX_GRANTS),
  },
  {
    /** The Paillier keys that rotation made before format 3, sealed for the owner, while a table is under them. */
    keys: z.array(z.strictObject({keyId: keyIdShape, sealed: blob(8192)})),
  },
  {
    /** Newest first. */
    seedKeys: z.array(seedKeyEntryShape),
  },
)
export type Catalogue = z.infer<typeof catalogueShape>

/** What an owner's command changes. */
export type CatalogueContents = Pick<Catalogue, 'tables' | 'grants' | 'keys' | 'seedKeys'> &
  Pick<AccessList, 'admitted'>

export const contentsOf = (catalogue: Catalogue | undefined): CatalogueContents =>
  catalogue ? {...catalogue, admitted: catalogue.list.admitted} : {tables: [], grants: []}

/** An owner has no catalogue until its first change. */
export const serialOf = (catalogue: Catalogue | undefined) => catalogue?.list.serial ?? 0

/** Where the owner's ratchet must stand to open it. It waits for the last table of an earlier format, whose notes are under the first key. */
export const epochOf = ({version, list, tables}: Catalogue): number =>
  version === FORMAT ? epochFor(tables, list.serial) : 0

const epochFor = (tables: readonly CatalogueEntry[], serial: number) =>
  tables.some(({manifest}) => isOfOldFormat(manifest)) ? 0 : serial

/** Format 1 had only the deployment's first key. */
export const keyIdsOf = (deployment: Deployment, list: AccessList | undefined): string[] =>
  list?.keyIds ?? (deployment.paillier.keyId === undefined ? [] : [deployment.paillier.keyId])

/** Leaves out the views that no grant names and the keys that no table needs, and seals the owner's keys at the next epoch. */
export function signCatalogue(
  {keyring, deployment}: {keyring: Keyring; deployment: Deployment},
  {serial, admission}: Pick<AccessList, 'serial' | 'admission'>,
  contents: CatalogueContents,
): Catalogue {
  const {grants, admitted} = contents
  const epoch = epochFor(contents.tables, serial)
  const moved = (sealed: Ratcheted) => {
    const plain = keyring.openAt(sealed)
    if (plain) return keyring.sealAt(epoch, plain)
    throw new InputError("The owner's keys are newer than any catalogue that it or C1 holds. Restore its whole home.")
  }
  const granted = new Set(grants.map(({view}) => view?.id))
  const tables = contents.tables.map(entry => ({
    ...entry,
    views: entry.views?.filter(({id}) => granted.has(id)),
    noteKey: entry.noteKey && moved(entry.noteKey),
  }))
  const current = contents.seedKeys?.slice(0, 1) ?? []
  const keyIds = [...new Set([...current, ...tables.map(({manifest}) => manifest)].map(({keyId}) => keyId))]
  const isNeeded = ({keyId}: {keyId: string}) => keyIds.includes(keyId)
  const keys = contents.keys?.filter(isNeeded) ?? []
  const seedKeys = contents.seedKeys?.filter(isNeeded).map(key => ({...key, forC2: moved(key.forC2)})) ?? []
  const list = keyring.sign({
    format: 'skyline/access-list',
    version: FORMAT,
    deployment: deployment.id,
    serial,
    admission,
    admitted,
    ...hashesOf(contents),
    grantNumbers: grants.map(({number}) => number),
    keyIds,
    contents: hashOf({tables, keys, seedKeys}),
  })
  return {format: 'skyline/catalogue', version: FORMAT, list, tables, grants, keys, seedKeys}
}

/** Whether the owner's signature on the list covers the rest, through its hashes. */
export function isAuthentic(deployment: Deployment, catalogue: Catalogue): boolean {
  const {list, tables, keys, seedKeys} = catalogue
  const {manifests, grants} = list
  if (!issuerOf(deployment, list) || hashOf({manifests, grants}) !== hashOf(hashesOf(catalogue))) return false
  if (list.version > 1) return list.contents === hashOf({tables, keys, seedKeys})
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

/** The owners that a list admits. Only the founder's word counts. */
export const admittedBy = (deployment: Deployment, list: AccessList | undefined) =>
  list?.admitted?.filter(admission => isSound(deployment, admission)) ?? []

export function entryOf(contents: Pick<Catalogue, 'tables'> | undefined, table: string): CatalogueEntry | undefined {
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
  const own = {id: setIdOf(manifest), streams: manifest.segments[0].streams}
  return [own, ...views.map(({id, streams}) => ({id: setIdOf(manifest, id), streams}))]
}

export const setIdOf = ({segments: [{id}]}: Manifest, viewId?: string): string => (viewId ? `${id}-${viewId}` : id)

export const isOfFormat1 = ({manifest}: CatalogueEntry): boolean => manifest.version === 1

function hashesOf({tables, grants}: CatalogueContents) {
  return {manifests: tables.map(({manifest}) => hashOf(manifest)), grants: grants.map(hashOf)}
}
