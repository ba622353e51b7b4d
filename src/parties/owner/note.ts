/** What the owner must remember of a table: sealed for itself, and kept in the catalogue beside the manifest. */
import {z} from 'zod'
import type {CatalogueEntry} from '../../access/catalogue.js'
import {bytes, decode, document, hashOf, toBytes, toText} from '../../access/document.js'
import type {Keyring} from '../../access/keyring.js'
import {paddedJson} from '../../access/sealed-schema.js'
import {KEY_BYTES} from '../../crypto/sealing-key.js'
import {InputError} from '../../errors.js'

const names = z.array(z.string())

const noteShape = document('skyline/owners-note', {
  schemaKey: bytes(KEY_BYTES),
  /** The columns that clients receive, and those of them that they can query. */
  returned: names,
  queryable: names,
  /** How the file was read. */
  options: z.object({
    columns: names.optional(),
    omit: names.optional(),
    text: names.optional(),
    missing: names.optional(),
    header: z.boolean().optional(),
    delimiter: z.string().optional(),
    decimal: z.string().optional(),
    dateOrder: z.enum(['dmy', 'mdy']).optional(),
    sheet: z.string().optional(),
  }),
})
export type OwnersNote = z.infer<typeof noteShape>

/** No signature covers a note. Bound to one version, it cannot be swapped for an older one that omits fewer columns. */
const keyOf = (owner: Keyring, manifest: CatalogueEntry['manifest']) => owner.ownKey('note', hashOf(manifest))

export function sealNote(owner: Keyring, manifest: CatalogueEntry['manifest'], note: OwnersNote): string {
  return toText(keyOf(owner, manifest).seal(paddedJson(note)))
}

export function openNote(owner: Keyring, {manifest, ownersNote}: CatalogueEntry): OwnersNote {
  const json = keyOf(owner, manifest).open(toBytes(ownersNote))
  const note = json && decode(noteShape, json)
  if (!note)
    throw new InputError(`The owner's note on table "${manifest.table}" is damaged, or comes from a newer release.`)
  return note
}
