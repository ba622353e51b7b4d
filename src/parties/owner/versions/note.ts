/** What the owner must remember of a table and of each of its views: sealed for itself, and kept in the catalogue. */
import {z} from 'zod'
import {viewEntryOf, type CatalogueEntry} from '../../../trust/access/catalogue.js'
import {bytes, count, decode, hashOf, toBytes, toText} from '../../../base/document.js'
import {versioned} from '../../../trust/access/formats.js'
import type {Keyring} from '../../../trust/access/keyring.js'
import type {Manifest} from '../../../trust/access/manifest.js'
import {openSchema, paddedJson, sealedSchemaShape} from '../../../trust/access/sealed-schema.js'
import {viewShape} from '../../../trust/access/view.js'
import {KEY_BYTES, SealingKey} from '../../../mpc/crypto/sealing-key.js'
import {InputError} from '../../../base/errors.js'
import {tableOptionsShape} from '../../../table/options.js'
import type {Schema} from '../../../table/schema.js'

const names = z.array(z.string())
const key = bytes(KEY_BYTES)

/** Room for some 200 values of filtered columns, below which a note's length says nothing of how many there are. */
const LEAST_VIEW_NOTE_BYTES = 4096

const noteShape = versioned(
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
    /** Seals the whole table's schema, and keys its rows' tags. A client with a narrow grant gets another. */
    viewKey: key,
    storageKey: key,
    /** The highest number that a row has had since the last upload. */
    lastRow: count,
    /** The column that identifies rows. */
    key: z.string().optional(),
    /** In format 2 only, and unused. */
    unnamed: z.record(z.string(), z.string()).optional(),
  },
  {
    seed: key,
    /** Kept by every version. It keys the MACs of row keys and of filtered values. */
    tableKey: key,
    /** Kept until the table is replaced. */
    labelKey: key,
    /** Whether a file had a column that is not stored. The table's own rows then carry labels. */
    omits: z.boolean(),
    /** The MACs of the keys that were erased. */
    erased: names,
    /** For a part, the joint table's names for the file's columns. */
    rename: z.record(z.string(), z.string()).optional(),
  },
)
type StoredNote = z.infer<typeof noteShape>

/** A note of any format. */
export type OwnersNote = StoredNote & Required<Pick<StoredNote, 'tableKey' | 'omits' | 'erased' | 'lastRow'>>

const viewNoteShape = versioned(
  'skyline/view-note',
  {
    view: viewShape,
    viewKey: key,
    columns: names.optional(),
    where: names.optional(),
    /** By name, how each filtered column was read. A filter means something else once that changes. */
    readings: z.array(
      z.object({
        name: z.string(),
        reading: z.record(z.string(), z.string()),
        /** The time zone in which the filter's bounds were meant. */
        zone: z.union([z.int(), z.string()]).optional(),
        /** If the filter excludes values: the MACs of those that the column had when it was set. */
        known: names.optional(),
      }),
    ),
    /** The table's markers when the filters were set. A cell that they made missing passed none. */
    markers: z.object({missing: names, keep: names.optional()}).optional(),
    /** How many rows pass. */
    rows: count,
  },
  {},
  {
    /** Its rows carry their numbers, and not labels. */
    rowNumbers: z.literal(true).optional(),
    /** It is for figures alone: it has no rows' text, and its schema says nothing of the cells. */
    figuresOnly: z.literal(true).optional(),
  },
)
export type ViewNote = z.infer<typeof viewNoteShape>

/** Bound to one version, a note cannot be swapped for an older one that omits fewer columns. */
const keyFor = (noteKey: Uint8Array, manifest: Manifest, view?: string) =>
  new SealingKey(noteKey, hashOf(manifest), ...(view ? [view] : []))

export const noteKeyOf = (owner: Keyring, {manifest, noteKey}: CatalogueEntry): Uint8Array =>
  intact(manifest, noteKey ? owner.openAt(noteKey) : owner.derive('note'))

export function sealNote(noteKey: Uint8Array, manifest: Manifest, note: StoredNote | ViewNote): string {
  const [view, least] = 'view' in note ? [note.view.id, LEAST_VIEW_NOTE_BYTES] : []
  const sealed = toText(keyFor(noteKey, manifest, view).seal(paddedJson(note, least)))
  if (sealedSchemaShape.safeParse(sealed).success) return sealed
  throw new InputError(
    `The owner's note on table "${manifest.table}" would pass its limit of 8 MB, which holds some 300,000 erased keys. ` +
      'Upload the table under a new name.',
  )
}

export function openNote(owner: Keyring, entry: CatalogueEntry): OwnersNote {
  const {manifest, ownersNote} = entry
  const json = keyFor(noteKeyOf(owner, entry), manifest).open(toBytes(ownersNote))
  const note = intact(manifest, json && decode(noteShape, json))
  const {omit = [], only} = note.options
  return {
    ...note,
    tableKey: note.tableKey ?? toText(owner.derive(`row-key/${manifest.tableId}`)),
    omits: note.omits ?? (omit.length > 0 || only !== undefined),
    erased: note.erased ?? [],
    lastRow: note.lastRow ?? manifest.segments[0].rows,
  }
}

export function openViewNote(owner: Keyring, entry: CatalogueEntry, viewId: string): ViewNote {
  const json = keyFor(noteKeyOf(owner, entry), entry.manifest, viewId).open(
    toBytes(viewEntryOf(entry, viewId).ownersNote),
  )
  return intact(entry.manifest, json && decode(viewNoteShape, json))
}

/** Of the whole table, or with a view's note of that view. */
export function schemaIn(entry: CatalogueEntry, note: OwnersNote | ViewNote): Schema {
  const [viewKey, {schema}] =
    'view' in note ? [note.viewKey, viewEntryOf(entry, note.view.id)] : [note.viewKey ?? note.schemaKey, entry]
  return intact(entry.manifest, openSchema(toBytes(viewKey), entry.manifest, toBytes(schema)))
}

function intact<Value>({table}: Manifest, value: Value | undefined): Value {
  if (value) return value
  throw new InputError(`The owner's note on table "${table}" is damaged, or comes from a newer release.`)
}
