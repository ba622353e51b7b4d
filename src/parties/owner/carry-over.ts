/** How a new version of a table is read: as the last one was, and with no column that the owner has not ruled on. */
import {buffer} from 'node:stream/consumers'
import {InputError} from '../../errors.js'
import {matching} from '../../table/names.js'
import {readTable, type Table, type TableOptions, type TableSource} from '../../table/read.js'
import {list} from '../../text/wording.js'
import type {OwnersNote} from './note.js'

export interface Reading {
  readonly table: Table
  readonly options: TableOptions
}

/** A list that is given again adds to the earlier one, so that no `--omit` is ever lost by not being repeated. */
export async function readNextVersion(source: TableSource, given: TableOptions, earlier: OwnersNote): Promise<Reading> {
  const twice = 'path' in source && source.path === '-' ? {bytes: await buffer(process.stdin)} : source
  const was = earlier.options
  const format = {
    header: given.header ?? was.header,
    delimiter: given.delimiter ?? was.delimiter,
    decimal: given.decimal ?? was.decimal,
    dateOrder: given.dateOrder ?? was.dateOrder,
    sheet: given.sheet ?? was.sheet,
    missing: union(was.missing, given.missing),
  }
  const {names} = await readTable(twice, {...format, columns: []})
  const positions = (typed: readonly string[]) => new Set(typed.flatMap(name => matching(names, name)))
  const stillThere = (typed: readonly string[] = []) => typed.filter(name => positions([name]).size > 0)

  const omit = union(stillThere(was.omit), given.omit)
  const ruledOn = positions([...earlier.returned, ...omit, ...(given.columns ?? [])])
  const unknown = names.filter((_, position) => !ruledOn.has(position))
  if (unknown.length > 0) {
    throw new InputError(
      `The last version did not have ${list(unknown)}. Name each new column in --columns, for clients to query and ` +
        'receive it, or in --omit, to keep it from them.',
    )
  }

  const omitted = positions(omit)
  const kept = (typed?: readonly string[]) => stillThere(typed).filter(name => !omitted.has(matching(names, name)[0]!))
  const columns = (was.columns ?? given.columns) && union(kept(earlier.queryable), given.columns)
  const options = {...format, omit, columns, text: union(kept(was.text), given.text)}
  // A column that one month's file lacks stays omitted when it comes back.
  return {table: await readTable(twice, options), options: {...options, omit: union(was.omit, given.omit)}}
}

const union = (a: readonly string[] = [], b: readonly string[] = []) => [...new Set([...a, ...b])]
