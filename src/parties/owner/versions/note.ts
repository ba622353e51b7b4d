/** What the owner must remember of a table and of each of its views: sealed for itself, and kept in the catalogue. */
import {z} from 'zod'
import {viewEntryOf, type CatalogueEntry} from '../../../trust/access/catalogue.js'
import {bytes, count, decode, document, hashOf, toBytes, toText, twoVersions} from '../../../base/document.js'
import type {Keyring} from '../../../trust/access/keyring.js'
import type {Manifest} from '../../../trust/access/manifest.js'
import {openSchema, paddedJson} from '../../../trust/access/sealed-schema.js'
import {viewShape} from '../../../trust/access/view.js'
import {KEY_BYTES} from '../../../mpc/crypto/sealing-key.js'
import {InputError} from '../../../base/errors.js'
import {tableOptionsShape} from '../../../table/options.js'
import type {Schema} from '../../../table/schema.js'

const names = z.array(z.string())
const key = bytes(KEY_BYTES)

const noteShape = twoVersions(
  'skyline/owners-note',
  {
    /** Keys the codes of text. In format 1 it also seals the schema. */
    schemaKey: key,
    /** The columns that clients receive, and those of them that they can query. */
    returned: names,
    queryable: names,
    /** How the file was read. */
    options: tableOptionsShape,
  },
  {
    /** Seals the whole table's schema. A client with a narrow grant gets another. */
    viewKey: key,
    storageKey: key,
    /** The highest number that a row has had since the last upload. */
    lastRow: count,
    /** The column that identifies rows. */
    key: z.string().optional(),
    /** If a column with no name was omitted: what kind of cells each column with no name held, by position. */
    unnamed: z.record(z.string(), z.string()).optional(),
  },
)
export type OwnersNote = z.infer<typeof noteShape>

const viewNoteShape = document('skyline/view-note', {
  view: viewShape,
  viewKey: key,
  columns: names.optional(),
  where: names.optional(),
  /** By name, how each filtered column was read. A filter means something else once that changes. */
  readings: z.array(z.object({name: z.string(), reading: z.record(z.string(), z.string())})),
  /** The table's markers when the filters were set. A cell that they made missing passed none. */
  markers: z.object({missing: names, keep: names.optional()}).optional(),
  /** How many rows pass. */
  rows: count,
})
export type ViewNote = z.infer<typeof viewNoteShape>

/** Bound to one version, a note cannot be swapped for an older one that omits fewer columns. */
const keyOf = (owner: Keyring, manifest: Manifest, view?: string) =>
  owner.ownKey('note', hashOf(manifest), ...(view ? [view] : []))

export function sealNote(owner: Keyring, manifest: Manifest, note: OwnersNote | ViewNote): string {
  return toText(keyOf(owner, manifest, 'view' in note ? note.view.id : undefined).seal(paddedJson(note)))
}

export function openNote(owner: Keyring, {manifest, ownersNote}: CatalogueEntry): OwnersNote {
  const json = keyOf(owner, manifest).open(toBytes(ownersNote))
  return intact(manifest, json && decode(noteShape, json))
}

export function openViewNote(owner: Keyring, entry: CatalogueEntry, viewId: string): ViewNote {
  const json = keyOf(owner, entry.manifest, viewId).open(toBytes(viewEntryOf(entry, viewId).ownersNote))
  return intact(entry.manifest, json && decode(viewNoteShape, json))
}

export function schemaIn({manifest, schema}: CatalogueEntry, {viewKey, schemaKey}: OwnersNote): Schema {
  return intact(manifest, openSchema(toBytes(viewKey ?? schemaKey), manifest, toBytes(schema)))
}

function intact<Value>({table}: Manifest, value: Value | undefined): Value {
  if (value) return value
  throw new InputError(`The owner's note on table "${table}" is damaged, or comes from a newer release.`)
}
