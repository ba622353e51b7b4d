/** How a later file is read: as the last one was, and with no column that the owner has not ruled on. */
import {InputError} from '../../../base/errors.js'
import {option} from '../../../base/text/option-names.js'
import {list} from '../../../base/text/wording.js'
import {readPart, type Joint} from '../../../table/conform.js'
import {matching} from '../../../table/names.js'
import {formatOptions, typesAfter} from '../../../table/options.js'
import {readTable, type TableOptions, type TableSource} from '../../../table/read.js'
import {checkSameNotation} from '../../../table/retype.js'
import type {Schema} from '../../../table/schema.js'
import type {FileTable} from '../../../table/table.js'
import type {OwnersNote} from './note.js'

type Remembered = Pick<OwnersNote, 'options' | 'rename'>

/** A file's table, and what the owner's note is to keep of how it was read. */
export interface Reading extends Remembered {
  readonly table: FileTable
}

/** A list that is given again adds to the earlier one, so that no omitted column is ever lost by not being repeated. */
export async function readNextVersion(file: TableSource, given: TableOptions, earlier: OwnersNote): Promise<Reading> {
  const was = earlier.options
  const [format, usage] = [formatAfter(was, given), {names: namesIn(earlier)}]
  const {names} = await readTable(file, {...format, columns: []}, usage)
  const stillThere = (typed: readonly string[] = []) => typed.filter(name => covered(names, [name]).size > 0)

  const omit = union(stillThere(was.omit), given.omit)
  const only = given.only ?? (was.only && union(stillThere(was.only), given.columns))
  const isOmitted = omissionTest(names, {omit, only})
  const ruledOn = new Set([...earlier.returned, ...(given.columns ?? [])].flatMap(name => matching(names, name)))
  const unknown = names.filter((_, at) => !isOmitted(at) && !ruledOn.has(at) && !given.only)
  if (unknown.length > 0) {
    throw new InputError(
      `The last version did not have ${list(unknown)}. Name each new column in ${option('columns')}, for clients to ` +
        `query and receive it, or in ${option('omit')}, to keep it from them.`,
    )
  }

  const isKept = (name: string) => matching(names, name).some(at => !isOmitted(at))
  const columns = (was.columns ?? given.columns) && union(earlier.queryable.filter(isKept), given.columns)
  const options = {...format, ...typesAfter(was, given, isKept), omit, only, columns}
  // A column that one month's file lacks stays omitted when it comes back.
  return {table: await readTable(file, options, usage), options: {...options, omit: union(was.omit, given.omit)}}
}

/** What was said of a part's earlier files, as far as it bears on this one, together with what is said now. */
export async function sayAgain(
  file: TableSource,
  given: Remembered,
  earlier: OwnersNote,
): Promise<Required<Remembered>> {
  const was = earlier.options
  const format = formatAfter(was, given.options)
  const {names} = await readTable(file, {...format, columns: []}, {names: namesIn(earlier)})
  const isThere = (name: string) => covered(names, [name]).size > 0
  const applies = (name: string) => isThere(name) || matching(earlier.returned, name).length > 0
  const taken = Object.values(given.rename ?? {})
  const renamed = Object.entries(earlier.rename ?? {}).filter(([own, name]) => isThere(own) && !taken.includes(name))
  const omit = union(was.omit?.filter(applies), given.options.omit)
  const only = given.options.only ?? was.only?.filter(applies)
  return {
    options: {...format, ...typesAfter(was, given.options, isThere), omit, only},
    rename: {...Object.fromEntries(renamed), ...given.rename},
  }
}

/**
 * A file of rows for a stored table. Its `cells` are those of the table's columns, in the table's order.
 * @param joint the columns of the joint table, if it is a part of one
 */
export async function readMoreRows(
  file: TableSource,
  given: TableOptions,
  {note, schema}: {note: OwnersNote; schema: Schema},
  joint: Joint | undefined,
): Promise<FileTable> {
  // A few rows say little of whether they have a header, and they need not come in the same kind of file.
  const header = note.options.header ?? (!note.returned.every(name => /^\d+$/.test(name)) || undefined)
  const notation = {...note.options, delimiter: undefined, encoding: undefined, records: undefined, sheet: undefined}
  const read = async (options: TableOptions): Promise<FileTable> => {
    try {
      if (!joint) return await readRows(file, formatAfter(options, given), {note, schema, isTyped: true})
      const said = await sayAgain(file, {options: given}, {...note, options})
      return await readPart(file, said.options, joint, said.rename)
    } catch (error) {
      if (!(error instanceof InputError)) throw error
      // On their own, a few cells may be ambiguous that are not among the table's.
      const settled = notationOf(schema).find(([name]) => error.options.includes(name) && options[name] === undefined)
      if (settled) return read({...options, [settled[0]]: settled[1]})
      if (joint) throw error
      return readRows(file, formatAfter(options, given), {note, schema, isTyped: false})
    }
  }
  const attempts = [note.options, notation].map(was => () => read({...was, header}))
  const table = await firstThatReads(attempts)
  if (table.rows === 0) return table
  const added = joint ? table : inOrderOf(schema, table, {...note.options, omit: union(note.options.omit, given.omit)})
  checkSameNotation(schema, added)
  return added
}

/** The options that would settle a notation as all of a table's columns have it. */
function notationOf({columns}: Schema) {
  const found = {
    dateOrder: columns.flatMap(column => (column.type === 'date' && column.order ? column.order : [])),
    decimal: columns.flatMap(column => (column.type === 'number' && column.scale > 0 ? column.decimal : [])),
  }
  return (['dateOrder', 'decimal'] as const).flatMap(name =>
    new Set(found[name]).size === 1 ? [[name, found[name][0]] as const] : [],
  )
}

async function readRows(
  file: TableSource,
  format: TableOptions,
  {note, schema, isTyped}: {note: OwnersNote; schema: Schema; isTyped: boolean},
): Promise<FileTable> {
  const typed = schema.columns.filter(({type}) => isTyped && (type === 'number' || type === 'date'))
  const asked = 'rows' in file && file.rows.length === 0 ? schema.names : typed.map(({name}) => name)
  const table = await readTable(file, {...format, columns: asked}, {names: namesIn(note)})
  const lacking = schema.names.filter(name => matching(table.names, name).length !== 1)
  if (lacking.length === 0 || table.fileColumns.length === 0) return table
  throw new InputError(`The file lacks ${list(lacking)}, which the table has. Its columns are ${list(table.names)}.`)
}

async function firstThatReads(attempts: readonly (() => Promise<FileTable>)[]): Promise<FileTable> {
  let failure: unknown
  for (const attempt of attempts) {
    try {
      return await attempt()
    } catch (error) {
      if (!(error instanceof InputError)) throw error
      failure = error
    }
  }
  throw failure
}

function inOrderOf(schema: Schema, table: FileTable, omissions: TableOptions): FileTable {
  const positions = schema.names.map(name => matching(table.names, name)[0]!)
  const isOmitted = omissionTest(table.names, omissions)
  const unknown = table.names.filter((_, at) => !positions.includes(at) && !isOmitted(at))
  if (unknown.length > 0) {
    throw new InputError(
      `The table has no column ${list(unknown)}. Leave it out with ${option('omit')}, or replace the table by a new upload.`,
    )
  }
  const withheld = schema.names.filter((_, column) => isOmitted(positions[column]!))
  if (withheld.length > 0)
    throw new InputError(`Every row needs ${list(withheld)}, so ${option('omit')} cannot name that.`)

  const nameOf = (name: string) => schema.names[positions.indexOf(table.names.indexOf(name))]!
  return {
    ...table,
    names: schema.names,
    cells: positions.map(at => table.cells[at]!),
    hiddenColumns: table.hiddenColumns?.filter(name => positions.includes(table.names.indexOf(name))),
    columns: table.columns.map(column => ({...column, name: nameOf(column.name)})),
  }
}

/** The columns of a file that its table keeps. */
export const keptColumns = ({fileColumns, cells}: FileTable) =>
  fileColumns.filter(column => cells.includes(column.cells))

/** A column with no name is known by its position, and in a later file a withheld one may stand there. */
export function requireHeader(file: FileTable): void {
  const unnamed = file.fileColumns.filter(({positional}) => positional)
  const kept = keptColumns(file).filter(({positional}) => positional)
  if (kept.length === 0 || (unnamed.length === 1 && file.fileColumns.length > 1)) return
  throw new InputError(
    `The file gives no name to ${list(kept.map(({name}) => name))}. This table has an omitted column or a narrow ` +
      "grant, so its files need a header. Add a first line with the table's names, which may be positions such as " +
      `1,2,3, and pass ${option('header')}.`,
  )
}

/** A marker that is given overrides its place in the other list. */
export function formatAfter(was: TableOptions, given: TableOptions): TableOptions {
  const without = (markers: string[] = [], others: string[] = []) => markers.filter(one => !others.includes(one))
  return {
    ...formatOptions(was),
    ...formatOptions(given),
    missing: union(without(was.missing, given.keep), given.missing),
    keep: union(without(was.keep, given.missing), given.keep),
  }
}

const namesIn = ({returned, options, rename = {}}: OwnersNote) => [
  ...returned,
  ...(options.omit ?? []),
  ...Object.keys(rename),
]

/** The positions that these names stand for, with all keys that are nested under them. */
function covered(names: readonly string[], typed: readonly string[]): Set<number> {
  const under = (name: string) =>
    [...names.keys()].filter(at => names[at]!.toLowerCase().startsWith(`${name.trim().toLowerCase()}.`))
  return new Set(typed.flatMap(name => (matching(names, name).length > 0 ? matching(names, name) : under(name))))
}

function omissionTest(names: readonly string[], {omit = [], only}: TableOptions): (position: number) => boolean {
  const [unwanted, allowed] = [covered(names, omit), only && covered(names, only)]
  return position => unwanted.has(position) || allowed?.has(position) === false
}

export const union = (a: readonly string[] = [], b: readonly string[] = []) => [...new Set([...a, ...b])]
