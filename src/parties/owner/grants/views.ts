/** How the owner makes the view for a narrow grant, and makes it again for each later version of the table. */
import {randomBytes} from 'node:crypto'
import type {ViewEntry} from '../../../trust/access/catalogue.js'
import {hashOfBytes, toText} from '../../../base/document.js'
import type {Keyring} from '../../../trust/access/keyring.js'
import type {Manifest} from '../../../trust/access/manifest.js'
import {sealSchema} from '../../../trust/access/sealed-schema.js'
import type {StorageKey} from '../../../trust/access/storage-key.js'
import {toBitmap} from '../../../trust/access/view.js'
import {KEY_BYTES} from '../../../mpc/crypto/sealing-key.js'
import {InputError} from '../../../base/errors.js'
import {rowTests} from '../../../search/query/question.js'
import {reviewGrantFilters} from '../../../search/query/review.js'
import {STREAMS, textBytesOf, valueOf, type StreamEncryptor} from '../../../search/stored/segment.js'
import type {EncodedTable} from '../../../table/encoded.js'
import {encodeRows} from '../../../table/row.js'
import type {Column, Schema} from '../../../table/schema.js'
import {cellsOf, type Table} from '../../../table/table.js'
import {list, quote} from '../../../base/text/wording.js'
import {markersWithin, refuseIfMarkerIsValue} from '../versions/markers.js'
import {sealNote, type ViewNote} from '../versions/note.js'

/** The exact names of the columns, and the filters, to which a grant is held. */
export type Narrowing = Pick<ViewNote, 'columns' | 'where'> & Partial<Pick<ViewNote, 'readings' | 'markers'>>

export interface PlainVersion {
  readonly table: Table
  readonly schema: Schema
  readonly schemaKey: Uint8Array
  readonly encoded: EncodedTable
}

/** A view in the clear. */
export interface PlainView extends Narrowing {
  readonly readings: ViewNote['readings']
  readonly schema: Schema
  /** A byte for each row, if the view is filtered. */
  readonly passes: Uint8Array | undefined
}

/** Throws if the narrowing does not fit this version, or would mean something else in it. */
export function select({table, schema, schemaKey, encoded}: PlainVersion, narrowing: Narrowing): PlainView {
  const {columns, where} = narrowing
  const lost = columns?.filter(name => !schema.names.includes(name)) ?? []
  if (lost.length > 0) throw new InputError(`The table would lack ${list(lost)}.`)
  const isGranted = (name: string) => columns?.includes(name) ?? true
  // Figures about all rows would tell of those that the client may not see.
  const granted = schema.columns
    .filter(({name}) => isGranted(name))
    .map(column => (where ? {...column, figures: undefined} : column))
  if (granted.length === 0) throw new InputError('None of the granted columns can be queried.')

  const tests = rowTests(schema, schemaKey, where ?? [])
  const readings = tests.map(({column}) => readingOf(schema.columns[column]!, narrowing.readings))
  const markers = where && (narrowing.markers ?? {missing: schema.missing, keep: schema.keep})
  for (const {column} of tests) refuseIfMarkerIsValue(table, schema.columns[column]!, markers!, schema)
  const passes =
    where &&
    new Uint8Array(table.rows).map((_, row) =>
      Number(
        tests.every(test => {
          const cells = encoded.columns[test.column]!
          return cells.present[row] === 1 && test.passes(valueOf(cells, row))
        }),
      ),
    )
  const names = schema.names.filter(isGranted)
  return {
    columns,
    where,
    readings,
    markers,
    passes,
    schema: {version: schema.version, names, columns: granted, ...markersWithin(table, names, passes)},
  }
}

/** Throws if the filters plainly miss what they are meant to exclude, and returns the lesser doubts. */
export function reviewFilters(
  {table, schema, schemaKey, encoded}: PlainVersion,
  where: readonly string[] = [],
): string[] {
  const idle = where.filter(filter =>
    rowTests(schema, schemaKey, [filter]).every(({column, passes}) => {
      const cells = encoded.columns[column]!
      const isKept = (present: number, row: number) => present === 0 || passes(valueOf(cells, row))
      return cells.present.includes(1) && cells.present.every(isKept)
    }),
  )
  return [
    ...reviewGrantFilters(table, where),
    ...idle.map(filter => `--where ${quote(filter)} excludes no row that has a value there.`),
  ]
}

/** The fields of a column on which the meaning of a filter hangs. */
const READING = ['type', 'decimal', 'unit', 'measure', 'order', 'century', 'twoFields', 'categories', 'censored']

function readingOf(column: Column, earlier: ViewNote['readings'] | undefined): ViewNote['readings'][number] {
  const {name} = column
  const fields = Object.entries<unknown>(column).filter(
    ([field, value]) => READING.includes(field) && value !== undefined,
  )
  const reading = Object.fromEntries(fields.map(([field, value]) => [field, JSON.stringify(value)]))
  const before = earlier?.find(other => other.name === name)
  // A version with no censored cell says nothing of how they are read.
  if (before?.reading['censored']) reading['censored'] ??= before.reading['censored']
  if (earlier && !before) throw new InputError(`Its filter would fall on another column, ${quote(name)}.`)
  // No row of an empty column passes any filter.
  if (column.type === 'empty') return before ?? {name, reading: {}}
  if (Object.entries(before?.reading ?? {}).some(([field, value]) => reading[field] !== value)) {
    throw new InputError(`Column ${quote(name)}, which it filters, would be read in another way.`)
  }
  return {name, reading}
}

export interface SealingContext {
  readonly keyring: Keyring
  readonly manifest: Manifest
  readonly storageKey: StorageKey
  readonly writer: StreamEncryptor
  readonly table: Table
  readonly numbers: Uint32Array | undefined
}

export async function encryptView(
  {keyring, manifest, storageKey, writer, table, numbers}: SealingContext,
  id: string,
  {columns, where, readings, markers, schema, passes}: PlainView,
): Promise<{entry: ViewEntry; streams: Map<string, Uint8Array>}> {
  const streams = new Map<string, Uint8Array>()
  const texts = columns && encodeRows({...table, cells: schema.names.map(name => cellsOf(table, {name}))})
  if (texts) streams.set(STREAMS.viewRows(id), await writer.rows(STREAMS.viewRows(id), texts, numbers))
  if (passes) streams.set(STREAMS.viewLive(id), await writer.vector(STREAMS.viewLive(id), row => passes[row]!))

  const viewKey = randomBytes(KEY_BYTES)
  const sealedSchema = sealSchema(viewKey, manifest, schema)
  const queryable = toBitmap(table.columns.map(({name}) => schema.names.includes(name)))
  const ownersNote = sealNote(keyring, manifest, {
    format: 'skyline/view-note',
    version: 1,
    view: {
      id,
      columns: texts && {queryable, textBytes: textBytesOf(texts)},
      isFiltered: passes !== undefined,
      schema: hashOfBytes(sealedSchema),
    },
    viewKey: toText(viewKey),
    columns,
    where,
    readings,
    markers,
    rows: passes?.reduce((sum, bit) => sum + bit, 0) ?? table.rows,
  })
  const records = [...streams].map(([name, stream]) => storageKey.recordOf(name, stream))
  return {entry: {id, streams: records, schema: toText(sealedSchema), ownersNote}, streams}
}
