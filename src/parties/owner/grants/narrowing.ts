/** Which columns and rows a narrow grant reaches, when it is given and in each later version. It never widens by itself. */
import {createHmac} from 'node:crypto'
import {toBytes} from '../../../base/document.js'
import {InputError} from '../../../base/errors.js'
import {option} from '../../../base/text/option-names.js'
import {count, list, quote} from '../../../base/text/wording.js'
import {excludes} from '../../../search/query/filter.js'
import {filtersOf, rowTests} from '../../../search/query/question.js'
import {reviewGrantFilters} from '../../../search/query/review.js'
import {withSpreads} from '../../../search/query/spreads.js'
import {valueOf} from '../../../search/stored/segment.js'
import {columnsWithin, withoutFacts} from '../../../table/describe.js'
import {encodeTable} from '../../../table/encode.js'
import type {EncodedTable} from '../../../table/encoded.js'
import type {Column, Schema} from '../../../table/schema.js'
import {cellsOf, lacksValue, type Table} from '../../../table/table.js'
import {encodeCell} from '../../../table/values/fixed-point.js'
import {askedIn, inZone, zoneOf} from '../../../table/values/notation.js'
import {comparedAs} from '../../../table/values/text.js'
import type {CatalogueEntry} from '../../../trust/access/catalogue.js'
import type {Keyring} from '../../../trust/access/keyring.js'
import {markersWithin, refuseIfMarkerIsValue} from '../versions/missing-markers.js'
import {openNote, openViewNote, type ViewNote} from '../versions/note.js'

/** The exact names of the columns, the filters, and what those meant when they were set. */
export type Narrowing = Pick<ViewNote, 'columns' | 'where' | 'readings' | 'markers' | 'rowNumbers' | 'figuresOnly'>

type Reading = ViewNote['readings'][number]

export interface PlainVersion {
  readonly table: Table
  readonly schema: Schema
  readonly schemaKey: Uint8Array
  readonly tableKey: string
  readonly encoded: EncodedTable
}

/** A view in the clear. */
export interface PlainView {
  readonly narrowing: Narrowing
  readonly schema: Schema
  /** A byte for each row, if the view is filtered. */
  readonly passes: Uint8Array | undefined
  /** By column, the rows that are withheld only because a filter that excludes was set before their value appeared. */
  readonly newValues: readonly {name: string; cells: string[]; rows: number}[]
}

/** The fields of a column on which the meaning of a filter hangs. Those of the second list do so by their absence too. */
const READING = ['type', 'decimal', 'unit', 'measure', 'order', 'century', 'twoFields', 'categories', 'censored']
const SWITCHES = ['ignoreCase', 'code']

const MOST_KNOWN_VALUES = 100_000

export function plainVersionOf(table: Table, schemaKey: Uint8Array, tableKey: string): PlainVersion {
  const {schema, encoded} = encodeTable(table, schemaKey)
  return {table, schemaKey, tableKey, encoded, schema: withSpreads(schema, encoded)}
}

/** Whether a column of the table's files is kept from some client, or a row. */
export function withholdsAnything(owner: Keyring, entry: CatalogueEntry): boolean {
  const views = entry.views?.map(({id}) => openViewNote(owner, entry, id)) ?? []
  return openNote(owner, entry).omits || views.some(({columns, where}) => columns ?? where)
}

/** What new filters mean in this version, and what to tell the owner of them. Throws if they miss what they are to exclude. */
export function setFilters(plain: PlainVersion, where: string[], zone: string | undefined) {
  const {table, schema} = plain
  const notices = reviewGrantFilters({...table, columns: inZone(schema, zone).columns}, where)
  const readings = filtersOf(schema, where).map(([position, filters]) => {
    const column = schema.columns[position]!
    const known = filters.some(({operator}) => excludes(operator)) ? valuesIn(plain, column) : undefined
    if (known && known.length > MOST_KNOWN_VALUES) {
      throw new InputError(
        `${option('where')} can exclude values only from a column that has at most ${count(MOST_KNOWN_VALUES, 'value')}, ` +
          `and ${quote(column.name)} has more. List with "in", or as a range, those that may pass.`,
      )
    }
    const reading = readingOf(column)
    return {...reading, zone: reading.zone === undefined ? undefined : (zone ?? reading.zone), known}
  })
  return {filters: {where, readings, markers: {missing: schema.missing, keep: schema.keep}}, notices}
}

/** A view's narrowing, for the version that follows the one of that schema. */
export function carried(
  note: ViewNote,
  before: Schema,
  plain: PlainVersion,
  change: CatalogueEntry['change'],
): Narrowing {
  const {columns, where, rowNumbers, figuresOnly} = note
  const present = (name: string) =>
    plain.schema.columns.filter(column => column.name === name).flatMap(column => valuesIn(plain, column))
  const readings = note.readings.map(reading => {
    const {name, known} = reading
    refuseIfRounded(name, before, plain.schema)
    // An erased row leaves nothing by which to test a guess at its cell.
    if (known && change === 'erase') return {...reading, known: intersection(known, present(name))}
    if (note.version === 3) return reading
    const [position, filters] = filtersOf(before, where).find(([at]) => before.columns[at]!.name === name)!
    const stored = change === 'migrate' || change === 'rotate' || change === 'erase' ? present(name) : []
    const now = readingOf(before.columns[position]!)
    const isExcluding = filters.some(({operator}) => excludes(operator))
    return {...now, reading: {...now.reading, ...reading.reading}, known: isExcluding ? stored : undefined}
  })
  const markers = where && (note.markers ?? {missing: before.missing, keep: before.keep})
  return {columns, where, readings, markers, rowNumbers, figuresOnly}
}

/** Rounding could carry a withheld cell across a filter's bound. */
function refuseIfRounded(name: string, ...schemas: [before: Schema, now: Schema]): void {
  const [before, now] = schemas.map(({columns}) => columns.find(column => column.name === name))
  if (before && now && 'scale' in before && 'round' in now && now.round !== undefined && now.round < before.scale) {
    throw new InputError(`Column ${quote(name)}, which it filters, would be rounded.`)
  }
}

/** Throws if the narrowing does not fit this version, or would mean something else in it. */
export function select(plain: PlainVersion, narrowing: Narrowing): PlainView {
  const [{table, schema, encoded}, {columns, where, figuresOnly}] = [plain, narrowing]
  const lost = columns?.filter(name => !schema.names.includes(name)) ?? []
  if (lost.length > 0) throw new InputError(`The table would lack ${list(lost)}.`)
  const isGranted = (name: string) => columns?.includes(name) ?? true
  if (!schema.columns.some(({name}) => isGranted(name)))
    throw new InputError('None of the granted columns can be queried.')

  const {passes, readings, newValues} = where
    ? filtered(plain, narrowing)
    : {passes: undefined, readings: [], newValues: []}
  // Facts about all rows would tell of those that the client may not see.
  const own = passes
    ? withSpreads({...schema, columns: columnsWithin(table, passes)}, encoded, row => passes[row] === 1)
    : schema
  const granted = own.columns
    .filter(({name}) => isGranted(name))
    .map(column => (figuresOnly ? withoutFacts(column) : column))
  const names = schema.names.filter(isGranted)
  const markers = figuresOnly ? {missing: []} : markersWithin(table, names, passes)
  return {
    narrowing: {...narrowing, readings},
    schema: {version: schema.version, names, columns: granted, ...markers},
    passes,
    newValues,
  }
}

function filtered(plain: PlainVersion, {where, readings: earlier, markers}: Narrowing) {
  const {table, schema, schemaKey, encoded} = plain
  const readingFor = ({name}: Column) => earlier.find(reading => reading.name === name)
  const asked = {...schema, columns: schema.columns.map(column => askedIn(column, readingFor(column)?.zone))}
  const tests = rowTests(asked, schemaKey, where!).map(({column: position, passes}) => {
    const [column, stored] = [asked.columns[position]!, encoded.columns[position]!]
    const cells = cellsOf(table, column)
    refuseIfMarkerIsValue(table, column, markers!, schema)
    // A bare day among stamps starts in the grant's zone.
    const integerAt = (row: number) =>
      column.type === 'date' ? encodeCell(column, table.missing, schemaKey, cells[row]!)! : valueOf(stored, row)
    const reading = confirmed(schema.columns[position]!, readingFor(column))
    return {column, cells, reading, admits: (row: number) => stored.present[row] === 1 && passes(integerAt(row))}
  })
  const passes = new Uint8Array(table.rows).map((_, row) => Number(tests.every(({admits}) => admits(row))))

  const newValues = tests.flatMap(({column, cells, reading}) => {
    if (!reading.known) return []
    const [known, passing] = [new Set(reading.known), cells.filter((_, row) => passes[row] === 1)]
    const strange = new Set([...new Set(passing)].filter(cell => !known.has(macOf(plain, column, cell))))
    cells.forEach((cell, row) => strange.has(cell) && (passes[row] = 0))
    const rows = passing.filter(cell => strange.has(cell)).length
    return rows > 0 ? [{name: column.name, cells: [...strange], rows}] : []
  })
  return {passes, newValues, readings: tests.map(({reading}) => reading)}
}

function readingOf(column: Column): Reading {
  const fields: Record<string, unknown> = column
  const zone = zoneOf(column)
  const entries = [
    ...READING.flatMap(field => (fields[field] === undefined ? [] : [[field, JSON.stringify(fields[field])]])),
    ...SWITCHES.map(field => [field, String(fields[field] === true)]),
    ['zoned', String(zone !== undefined)],
  ]
  return {
    name: column.name,
    reading: column.type === 'empty' ? {} : (Object.fromEntries(entries) as Reading['reading']),
    zone,
  }
}

/** The column's reading as it stands. Throws if that is no longer the one under which it was filtered. */
function confirmed(column: Column, before: Reading | undefined): Reading {
  if (!before) throw new InputError(`Its filter would fall on another column, ${quote(column.name)}.`)
  // No row of an empty column passes any filter.
  if (column.type === 'empty') return before
  const {reading, zone} = readingOf(column)
  // A version with no censored cell says nothing of how they are read.
  if (before.reading['censored']) reading['censored'] ??= before.reading['censored']
  if (Object.entries(before.reading).some(([field, value]) => reading[field] !== value)) {
    throw new InputError(`Column ${quote(column.name)}, which it filters, would be read in another way.`)
  }
  return {...before, reading, zone: before.zone ?? zone}
}

/** The MACs of a column's values, which stay the same from version to version. */
function valuesIn(plain: PlainVersion, column: Column): string[] {
  const cells = [...new Set(cellsOf(plain.table, column))].filter(
    cell => !lacksValue(column, plain.table.missing, cell),
  )
  return [...new Set(cells.map(cell => macOf(plain, column, cell)))].sort()
}

function macOf({table, tableKey}: PlainVersion, column: Column, cell: string): string {
  const value = 'scale' in column && table.missing.read(column, cell)
  const text = value ? `${value.digits}e-${value.scale}` : column.type === 'text' ? comparedAs(column, cell) : ''
  return createHmac('sha256', toBytes(tableKey)).update(`\0value\0${text}`).digest().toString('base64url', 0, 9)
}

function intersection(a: readonly string[], b: readonly string[]): string[] {
  const inB = new Set(b)
  return a.filter(item => inB.has(item))
}
