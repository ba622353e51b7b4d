/** How a later file is read: as the last one was, and with no column that the owner has not ruled on. */
import {buffer} from 'node:stream/consumers'
import {InputError} from '../../../base/errors.js'
import {matching} from '../../../table/names.js'
import {formatOptions} from '../../../table/options.js'
import {readTable, type TableOptions, type TableSource} from '../../../table/read.js'
import {checkSameNotation} from '../../../table/retype.js'
import type {Schema} from '../../../table/schema.js'
import type {FileTable} from '../../../table/table.js'
import {list} from '../../../base/text/wording.js'
import type {OwnersNote} from './note.js'
import {refuseIfMoved} from './unnamed-columns.js'
import type {Reading} from './upload.js'

/** A list that is given again adds to the earlier one, so that no `--omit` is ever lost by not being repeated. */
export async function readNextVersion(source: TableSource, given: TableOptions, earlier: OwnersNote): Promise<Reading> {
  const [file, was] = [await rereadable(source), earlier.options]
  const format = formatAfter(was, given)
  const untyped = await readTable(file, {...format, columns: []})
  const {names, fileColumns} = untyped
  refuseIfMoved(untyped, earlier, given)
  const stillThere = (typed: readonly string[] = []) => typed.filter(name => covered(names, [name]).size > 0)

  // Naming a position in --columns says that the omitted column has left it.
  const isVacated = (name: string) =>
    given.omit && given.columns?.includes(name) && fileColumns.some(one => one.positional && one.name === name)
  const omitForGood = union(
    was.omit?.filter(name => !isVacated(name)),
    given.omit,
  )
  const omit = union(stillThere(omitForGood), given.omit)
  const only = given.only ?? (was.only && union(stillThere(was.only), given.columns))
  const isOmitted = omissionTest(names, {omit, only})
  const ruledOn = new Set([...earlier.returned, ...(given.columns ?? [])].flatMap(name => matching(names, name)))
  const unknown = names.filter((_, at) => !isOmitted(at) && !ruledOn.has(at) && !given.only)
  if (unknown.length > 0) {
    throw new InputError(
      `The last version did not have ${list(unknown)}. Name each new column in --columns, for clients to query and ` +
        'receive it, or in --omit, to keep it from them.',
    )
  }

  const isKept = (name: string) => matching(names, name).some(at => !isOmitted(at))
  const isRetyped = (name: string, retyped: readonly string[] = []) => matching(retyped, name).length > 0
  const orders = Object.entries(was.order ?? {}).filter(
    ([name]) => isKept(name) && !isRetyped(name, union(given.text, Object.keys(given.order ?? {}))),
  )
  const text = was.text?.filter(name => isKept(name) && !isRetyped(name, Object.keys(given.order ?? {})))
  const options = {
    ...format,
    omit,
    only,
    columns: (was.columns ?? given.columns) && union(earlier.queryable.filter(isKept), given.columns),
    text: union(text, given.text),
    order: {...Object.fromEntries(orders), ...given.order},
  }
  // A column that one month's file lacks stays omitted when it comes back.
  return {table: await readTable(file, options), options: {...options, omit: omitForGood}}
}

/** A file of rows for a stored table. Its `cells` are those of the table's columns, in the table's order. */
export async function readMoreRows(
  source: TableSource,
  given: TableOptions,
  {note, schema}: {note: OwnersNote; schema: Schema},
): Promise<FileTable> {
  const file = await rereadable(source)
  // A few rows say little of whether they have a header, and they need not come in the same kind of file.
  const header = !note.returned.every(name => /^\d+$/.test(name)) || undefined
  const {missing, keep, censored, decimal, dateOrder, century, timeFields} = note.options
  const notation = {
    missing,
    keep,
    censored,
    decimal,
    dateOrder,
    century,
    timeFields,
    header: note.options.header ?? header,
  }
  const columns = schema.columns.filter(({type}) => type === 'number' || type === 'date').map(({name}) => name)
  const attempts = [note.options, notation].flatMap(was =>
    [columns, []].map(typed => ({...formatAfter({...was, header: notation.header}, given), columns: typed})),
  )
  const table = await firstThatReads(file, attempts, schema.names)
  refuseIfMoved(table, note, given)

  const positions = schema.names.map(name => matching(table.names, name)[0]!)
  const {omit, only} = note.options
  const isOmitted = omissionTest(table.names, {omit: union(omit, given.omit), only})
  const unknown = table.names.filter((_, at) => !positions.includes(at) && !isOmitted(at))
  if (unknown.length > 0) {
    throw new InputError(`The table has no column ${list(unknown)}. Leave it out with --omit, or use upload --replace.`)
  }
  const withheld = schema.names.filter((_, column) => isOmitted(positions[column]!))
  if (withheld.length > 0) throw new InputError(`Every row needs ${list(withheld)}, so --omit cannot name that.`)

  const nameOf = (name: string) => schema.names[positions.indexOf(table.names.indexOf(name))]!
  const added = {
    ...table,
    names: schema.names,
    cells: positions.map(at => table.cells[at]!),
    columns: table.columns.map(column => ({...column, name: nameOf(column.name)})),
  }
  checkSameNotation(schema, added)
  return added
}

/** On their own, a few cells may be ambiguous that are not among the table's. They are then typed together with those. */
async function firstThatReads(file: TableSource, attempts: TableOptions[], needed: string[]): Promise<FileTable> {
  let failure: unknown
  for (const options of attempts) {
    try {
      const table = await readTable(file, options)
      const lacking = needed.filter(name => matching(table.names, name).length !== 1)
      if (lacking.length === 0) return table
      throw new InputError(
        `The file lacks ${list(lacking)}, which the table has. Its columns are ${list(table.names)}.`,
      )
    } catch (error) {
      if (!(error instanceof InputError)) throw error
      failure = error
    }
  }
  throw failure
}

const rereadable = async (source: TableSource): Promise<TableSource> =>
  'path' in source && source.path === '-' ? {bytes: await buffer(process.stdin)} : source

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

const union = (a: readonly string[] = [], b: readonly string[] = []) => [...new Set([...a, ...b])]
