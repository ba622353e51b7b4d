/** How the owner encrypts the view for a narrow grant, beside one version of the table. */
import {randomBytes} from 'node:crypto'
import {hashOfBytes, toText} from '../../../base/document.js'
import {KEY_BYTES} from '../../../mpc/crypto/sealing-key.js'
import {RowTagger} from '../../../search/stored/row-tags.js'
import {STREAMS, textBytesOf, type OutgoingStream, type StreamEncryptor} from '../../../search/stored/segment.js'
import {encodeRows} from '../../../table/row.js'
import {cellsOf} from '../../../table/table.js'
import type {ViewEntry} from '../../../trust/access/catalogue.js'
import {FORMAT} from '../../../trust/access/formats.js'
import type {Manifest} from '../../../trust/access/manifest.js'
import {sealSchema} from '../../../trust/access/sealed-schema.js'
import type {StorageKey} from '../../../trust/access/storage-key.js'
import {toBitmap} from '../../../trust/access/view.js'
import {labelsOf} from '../versions/labels.js'
import {sealNote} from '../versions/note.js'
import type {PlainVersion, PlainView} from './narrowing.js'

/** Of the version that the view is of. */
interface VersionKeys {
  readonly manifest: Manifest
  readonly noteKey: Uint8Array
  readonly storageKey: StorageKey
  readonly labelKey: string
  readonly writer: StreamEncryptor
  readonly plain: PlainVersion
  readonly numbers: Uint32Array
}

export async function encryptView(
  {manifest, noteKey, storageKey, labelKey, writer, plain: {table, encoded}, numbers}: VersionKeys,
  id: string,
  {narrowing, schema, passes}: PlainView,
): Promise<{entry: ViewEntry; streams: Map<string, OutgoingStream>}> {
  const viewKey = randomBytes(KEY_BYTES)
  // Rows outside the view count towards the padded length, which would otherwise tell the servers of the filter.
  const texts = narrowing.columns
    ? encodeRows({...table, cells: schema.names.map(name => cellsOf(table, {name}))})
    : encoded
  const form = {
    numbers: narrowing.rowNumbers ? numbers : labelsOf(labelKey, numbers),
    tagger: new RowTagger(viewKey),
    within: narrowing.figuresOnly ? new Uint8Array(table.rows) : passes,
  }
  const streams = new Map([[STREAMS.viewRows(id), await writer.rows(STREAMS.viewRows(id), texts, form)]])
  if (passes) streams.set(STREAMS.viewLive(id), await writer.vector(STREAMS.viewLive(id), row => passes[row]!))

  const sealedSchema = sealSchema(viewKey, manifest, schema)
  const queryable = toBitmap(table.columns.map(({name}) => schema.names.includes(name)))
  const ownersNote = sealNote(noteKey, manifest, {
    format: 'skyline/view-note',
    version: FORMAT,
    view: {
      id,
      columns: narrowing.columns && {queryable},
      textBytes: textBytesOf(texts, form),
      isFiltered: passes !== undefined,
      schema: hashOfBytes(sealedSchema),
    },
    viewKey: toText(viewKey),
    ...narrowing,
    rows: passes?.reduce((sum, bit) => sum + bit, 0) ?? table.rows,
  })
  const records = [...streams].map(([name, stream]) => storageKey.recordOf(name, stream))
  return {entry: {id, streams: records, schema: toText(sealedSchema), ownersNote}, streams}
}
